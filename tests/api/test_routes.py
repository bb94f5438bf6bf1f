"""The API gives the figures that the pages show."""

from datetime import date

from ftc.notices import costs
from portal.billing import attachments
from portal.core import facts
from portal.records import operations, transfers
from tests.support import billing, make
from tests.support.portal import issue, run_jobs
from tests.support.settlement import gas, shared_offset, trade


def settle(*datasets):
    for each in datasets:
        operations.store(each, "a test", make.NOW)
    run_jobs()


def test_a_correction_shows_as_a_version_then_a_credit_that_waits_and_then_in_the_ledger(people, get):
    route = f"charges/{billing.issued(people).pk}/"
    billing.correct(("13:00", "13:02", 100))
    assert [each["charge"] for each in get(f"{route}versions/")["results"]] == ["4300.00", "4500.00"]
    first = get(f"{route}versions/1/")
    assert (first["is_current"], first["charge"], first["intervals"][0]["charge"]) == (False, "4500.00", "1500.00")
    mine, staffs = (get(f"{route}corrections/", person)["results"][0]["after"] for person in ("owner", "staff"))
    assert (mine["value"], mine["source"], staffs["source"]) == ("100 MW", None, "a test")

    (waiting,) = get("adjustments/", item=first["id"])["results"]
    changes = get("adjustments/{customer_id}/{kind}/{item}/".format(**waiting))["changes"]
    assert (waiting["amount"], len(changes["minutes"]), get("ledger/")["total"]) == ("-200.00", 2, "4500.00")
    assert get("drafts/", "staff", month="2025-06")["total"] == "-200.00"
    (credit,) = issue(people.staff.user)
    ledger = get("ledger/", cause="correction")
    assert ([each["balance"] for each in ledger["results"]], ledger["corrections"]) == (["4300.00"], "-200.00")
    assert (get(f"statements/{credit.pk}/lines/1/")["changes"], get("adjustments/")["count"]) == (changes, 0)
    (statement,) = get("statements/", form="statement", month="2025-06")["results"]
    assert get(f"statements/{statement['id']}/")["later"][0]["amount"] == "-200.00"
    assert b"-200.00" in people.owner.api.get(f"/api/v1/statements/{credit.pk}/file/?format=csv").content


def test_a_what_if_takes_typed_changes_or_a_file_and_stores_nothing(people, get):
    route = f"charges/{billing.charge().pk}/"
    assert get("unissued-months/", "staff")["results"][0]["amount"] == "4500.00"
    tried = get(f"{route}what-if/", mw="100", stop="2025-06-10T13:15:00-07:00")
    assert (tried["before"], tried["after"], tried["difference"]) == ("4500.00", "3000.00", "-1500.00")
    sent = people.owner.api.post(f"/api/v1/{route}what-if/?unit=kW", "Time,Out\n2025-06-10 13:00,106000", "text/csv")
    assert (sent.json()["difference"], get(route)["version"]) == ("-50.00", 1)
    assert people.owner.api.get(f"/api/v1/{route}what-if/?mw=1&start=2025-07-01").status_code == 400


def test_a_dispute_has_its_decision_and_a_lost_file_is_an_error_of_the_usual_shape(people, get, monkeypatch):
    billing.issued(people)
    dispute = billing.dispute(people, files=[attachments.Upload("log.txt", b"a log")])
    billing.decide(people, dispute, "adjusted", 100_00)
    thread = get(f"disputes/{dispute.pk}/")["thread"]
    assert (thread[-1]["decision"]["relief"], get("disputes/", item=0)["count"]) == ("100.00", 0)
    url = f"/api/v1/disputes/{dispute.pk}/attachments/{thread[0]['attachments'][0]['id']}/"
    assert people.owner.api.get(url, headers={"Accept": "application/octet-stream"}).content == b"a log"
    monkeypatch.setattr(attachments, "read", lambda _: None)
    assert (people.owner.api.get(url).status_code, people.owner.api.get(url).json()["problems"]) == (503, [])


def test_a_cost_is_staffs_until_its_notice(people, get):
    staff, day = people.staff.user, make.at("12:00").date()
    penalty = costs.self_report(staff, "TOP-001", day, make.NOW)
    cost = costs.add_customer(staff, penalty, people.owner.user.customer, "It ran over.", make.NOW)
    assert [get("notices/deadlines/", person)["count"] for person in ("owner", "staff")] == [0, 1]
    costs.give_notice(staff, cost, day, make.NOW)
    assert get("notices/", kind="penalties")["results"][0]["cost"]["penalty"]["standard"] == "TOP-001"
    assert get("notices/penalties/", "staff")["results"][0]["costs"] == [cost.pk]


def test_a_months_deviation_adds_up_and_staff_see_its_pattern(people, get):
    days = [(f"2025-06-{day:02} 00:00", f"2025-06-{day + 1:02} 00:00", 150 + day % 2) for day in range(1, 13)]
    settle(gas(*days, first="2025-06-01 00:00"))
    month, one = get("deviation/month/", month="2025-06"), {"resource": "RIDGE", "month": "2025-06"}
    assert month["results"][0]["charge"] == month["total"]["charge"] == get("settlements/")["total"] != "0.00"
    assert {run["charge"] for run in get("deviation/runs/", **one)["results"]} == {month["total"]["charge"]}
    found = get("deviation/patterns/", "staff", **one)["results"]
    assert [each["name"] for each in found if each["is_finding"]] == ["Heavy load", "Light load"]


def test_a_sold_plant_is_found_by_who_held_it_on_the_day(people, get):
    settle(gas(("2025-06-10 00:00", "2025-06-12 00:00", 150), first="2025-06-10 00:00"))
    transfers.transfer("RIDGE", people.outsider.user.customer, date(2025, 6, 11), "a test", "Sold", make.NOW)
    run_jobs()
    sold = "2025-06-11T00:00:00-07:00"
    periods = [(row["held_from"], row["held_until"]) for row in get("resources/", "staff")["results"]]
    assert periods == [(None, sold), (sold, None)]
    for day, holder, other in (("2025-06-10", "owner", "outsider"), ("2025-06-11", "outsider", "owner")):
        for route, key in (("readings/", "results"), ("deviation/", "hours")):
            staffs, holders, others = (get(route, who, resource="RIDGE", day=day) for who in ("staff", holder, other))
            assert staffs[key] == holders[key] != others[key]
            assert ["150.000" in str(each[key]) for each in (holders, others)] == [True, False]
    month = get("deviation/month/", "staff", month="2025-06")["results"]
    for row, who in zip(month, ("owner", "outsider"), strict=True):
        assert get("deviation/month/", who, month="2025-06")["results"] == [row]
    sellers, buyers, staffs = (
        get("deviation/runs/", who, resource="RIDGE", month="2025-06")["results"]
        for who in ("owner", "outsider", "staff")
    )
    assert (staffs, sellers[-1]["stop"], buyers[0]["start"]) == (sellers + buyers, sold, sold)


def test_a_customer_sees_an_offset_with_only_its_own_share(people, get):
    settle(shared_offset(), trade())
    mine, staffs = (get("offsets/", person, month="2025-06") for person in ("owner", "staff"))
    assert [len(each["results"][0]["shares"]) for each in (mine, staffs)] == [1, 3]
    assert (mine["total"], mine["days"], staffs["total"]) == (
        "26.47",
        [{"day": "2025-06-10", "amount": "26.47"}],
        "100.00",
    )
    assert get("transactions/")["results"][0]["realtime_mw"] == "20.000"
    for each in get("settlements/")["results"]:
        assert get(f"settlements/{each['id']}/versions/1/")["amount"] == each["amount"]


def test_a_replay_gives_the_state_that_stood_then(people, get):
    at = make.at("13:00")
    samples = [facts.ReserveSample(at.replace(minute=n), -950_000 * (n > 4), 1_000_000, 1_000_000) for n in range(9)]
    settle(make.dataset(make.resource()), facts.Dataset(reserves=samples))
    before, after = (get("replay/", at=f"2025-06-10 13:0{n}") for n in (3, 8))
    assert (before["area"]["state"], after["area"]["state"], after["area"]["percent"]) == (0, -2, "95.0")
    assert (get("reserves/", at="2025-06-10 13:59")["count"], after["events"][-1]["computed_state"]) == (9, None)
    assert people.owner.api.get("/api/v1/replay/?at=2024-11-03 01:30").status_code == 400


def test_an_account_knows_its_customers_and_its_token(get):
    assert (get("account/")["customers"], get("account/")["token"]["read_only"]) == (["Ridge Wind LLC"], False)
    assert [each["username"] for each in get("users/", "staff", role="analyst")["results"]] == ["outsider", "owner"]
