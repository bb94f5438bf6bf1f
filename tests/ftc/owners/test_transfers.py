"""RIDGE passes from Ridge Wind (the owner) to Vale Power (the outsider) at the midnight that starts June 11."""

import io
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import transaction
from django.urls import reverse

from ftc.commands.verify import verify
from ftc.settlement.models import Charge as Settled
from portal.accounts.models import Customer
from portal.audit.models import Entry
from portal.core import facts
from portal.jobs import queue
from portal.records import operations as records
from portal.records import transfers
from portal.records.models import PlannedTransfer, Resource, TagStep
from tests.support import approvals, billing, downloads, make
from tests.support.portal import assess, issue, run_jobs, standing
from tests.support.scenarios import scenario
from tests.support.settlement import gas

DAY = date(2025, 6, 11)
SELLERS, BUYERS = ("SELLERTAG", "SELLERORDER", "111.111"), ("BUYERTAG", "BUYERORDER", "122.222")


def sell(day=DAY, to="Vale Power", now=make.NOW):
    made = transfers.transfer("RIDGE", Customer.objects.get_or_create(name=to)[0], day, "a test", "Sold", now)
    run_jobs()
    return made


def after(time):
    return f"2025-06-11 {time}"


def both_days():
    """A charge on each side, and one across the midnight. No touch is made, but the buyer owes none."""
    return make.dataset(
        make.tag(make.step("00:00", after("00:00"), 150), tag_id="SELLERTAG"),
        make.tag(make.step(after("00:00"), after("23:00"), 150), tag_id="BUYERTAG"),
        make.order("SELLERORDER", "12:00", ("13:15", "13:30", 100)),
        make.order("ACROSS", "12:00", ("23:00", after("01:00"), 100)),
        make.order("BUYERORDER", "12:00", (after("13:15"), after("13:30"), 100)),
        meter=make.readings(("00:00", after("00:00"), "111.111"), (after("00:00"), after("23:00"), "122.222")),
        midc=make.prices(("00:00", after("23:00"), 40)),
    )


def load(dataset):
    changes = records.store(dataset, "a test", make.NOW)
    run_jobs()
    return changes


@pytest.fixture(params=["recorded first", "recorded late"])
def sold(request, people):
    assess(make.resource())
    steps = [sell, lambda: load(both_days())]
    for step in steps if request.param == "recorded first" else reversed(steps):
        step()
    return people


def intervals():
    return {each.start: each.charge for charge in standing() for each in charge.current.assessment().intervals}


def charged(who):
    return [(row["start"][:16], row["charge"]) for row in who.api.get("/api/v1/charges/?sort=oldest").json()["results"]]


def test_each_owner_is_charged_for_its_own_period(sold):
    assert charged(sold.owner) == [("2025-06-10T13:15", "925.92"), ("2025-06-10T23:00", "4629.60")]
    assert charged(sold.outsider) == [("2025-06-11T00:00", "9259.17"), ("2025-06-11T13:15", "1851.83")]
    issue(sold.staff.user)
    assert (billing.net(sold), billing.net(sold, "outsider")) == (5555_52, 11111_00)


def everything_shown_to(who, tmp_path):
    """Each page, API answer and download that it can reach, by any id."""
    pages = ["/charges/", "/settlement/tags/", "/settlement/deviation/", "/advisor/plants/", "/advisor/plants/RIDGE/"]
    routes = ["charges/", "tags/", "orders/", "resources/", "plants/", "settlements/"]
    for day in ("2025-06-10", "2025-06-11"):
        pages += [f"/settlement/deviation/RIDGE/?day={day}"]
        pages += [f"/advisor/replay/?at={day}T{time}" for time in ("00:05", "13:20", "23:55")]
        routes += [f"{route}/?resource=RIDGE&day={day}" for route in ("readings", "deviation")]
    text = ""
    for resource in Resource.objects.all():
        pages += [reverse("tag", args=[tag.pk]) for tag in resource.tags.all()]
        for charge in resource.charges.all():
            pages += [reverse("charge-what-if", args=[charge.pk])]
            routes += [f"charges/{charge.pk}/"]
            for version in charge.versions.all():
                pages += [reverse("charge-version", args=[charge.pk, version.number])]
                response = who.api.get(f"/api/v1/charges/{charge.pk}/supporting-data/?version={version.number}")
                if response.status_code != 404:
                    path = downloads.save(response, tmp_path / "download.zip")
                    assert verify(path).differences == []
                    text += "".join(data.decode() for name, data in downloads.files(path).items() if ".csv" in name)
    responses = [who.client.get(page) for page in pages] + [who.api.get(f"/api/v1/{route}") for route in routes]
    assert {response.status_code for response in responses} == {200, 404}
    return text + "".join(response.text for response in responses)


def test_each_owner_sees_only_its_own_period(sold, tmp_path):
    for who, own, others in ((sold.owner, SELLERS, BUYERS), (sold.outsider, BUYERS, SELLERS)):
        text = everything_shown_to(who, tmp_path)
        assert [word for word in (*SELLERS, *BUYERS) if word in text] == list(own)
        assert ("Vale Power" if others == BUYERS else "Ridge Wind") not in text
    assert all(word in everything_shown_to(sold.staff, tmp_path) for word in (*SELLERS, *BUYERS))


def test_only_the_present_owner_has_the_live_plant(sold):
    assert [each.api.get("/api/v1/plants/RIDGE/").status_code for each in (sold.owner, sold.outsider)] == [404, 200]
    assert [row["customer"] for row in sold.staff.api.get("/api/v1/plants/").json()["results"]] == ["Vale Power"]


def test_loading_the_same_facts_again_changes_nothing(sold):
    assert not load(both_days()).any


def test_reserves_that_are_loaded_beside_a_sold_plant_reach_the_wind_engine(sold):
    sample = facts.ReserveSample(make.at("12:00"), 0, 800_000, 900_000)
    assert records.store(replace(both_days(), reserves=[sample]), "a test", make.NOW).samples == [sample]


def test_a_range_download_is_one_owners_and_verifies(sold, tmp_path):
    form = {"resource": "RIDGE", "first": "2025-06-01", "last": "2025-06-30"}
    assert "changed owner on 2025-06-11" in sold.staff.client.post(reverse("exports"), form).text
    for who, total in ((sold.owner, "5555.52"), (sold.outsider, "11111.00")):
        url = who.client.post(reverse("exports"), form).url
        run_jobs()
        export = who.client.get(url).context["export"]
        assert (verify(export.path).differences, f"{export.cents / 100:.2f}") == ([], total)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(8))
def test_a_sale_never_raises_a_charge_and_when_it_is_recorded_makes_no_difference(db, seed):
    dataset, results = scenario(seed, "2025-06-10 22:00"), []
    for steps in (
        [lambda: load(dataset)],
        [lambda: load(dataset), sell],
        [sell, lambda: load(replace(dataset, resources={}))],
    ):
        with transaction.atomic():
            load(facts.Dataset(resources=dataset.resources))
            for step in steps:
                step()
            results.append({start: charge for start, charge in intervals().items() if charge})
            transaction.set_rollback(True)
    unsold, late, first = results
    assert late == first
    assert all(charge <= unsold.get(start, 0) for start, charge in late.items())


def test_the_ramp_through_the_handover_is_judged_as_if_there_were_none(db):
    """From 150 MW down to a limit of 100 at midnight: Higher Of allows the first ten minutes."""
    schedule = make.tag(make.step("20:00", after("00:00"), 150), make.step(after("00:00"), after("02:00"), 120))
    limit = make.order("L1", "22:00", (after("00:00"), after("00:15"), 100))
    assess(make.resource(), schedule, limit, meter=make.readings(("23:00", after("01:00"), 130)))
    unsold = intervals()
    sell()
    assert intervals() == unsold == dict.fromkeys(unsold, 1250)
    assess(make.tag(make.step("20:00", after("00:00"), 110)))
    assert list(intervals().values()) == [Decimal("2916.67")]


def test_what_the_seller_was_billed_for_the_buyers_period_is_credited(people):
    assess(make.resource())
    load(both_days())
    issue(people.staff.user)
    assert billing.net(people) == 18518_35
    sell()
    approvals.approve()  # the fall is large, so it is held until then
    issue(people.staff.user)
    assert (billing.net(people), billing.net(people, "outsider")) == (5555_52, 11111_00)
    for statement in people.owner.client.get("/statements/").context["page"]:
        assert {people.owner.client.get(line.get_absolute_url()).status_code for line in statement.lines.all()} == {200}


def test_deviation_is_each_owners_own_and_a_run_starts_again(people):
    load(gas(("18:00", after("06:00"), 150)))
    assert Settled.objects.filter(current__cents__gt=0, customer__name="Ridge Wind LLC").count() == 2
    sell()
    days = [
        [(row["start"][:10], row["customer"]) for row in each.api.get("/api/v1/settlements/").json()["results"]]
        for each in (people.owner, people.outsider)
    ]
    assert days == [[("2025-06-10", "Ridge Wind LLC")], [("2025-06-11", "Vale Power")]]
    void = Settled.objects.get(customer__name="Ridge Wind LLC", start_at=make.at(after("00:00")))
    assert (void.current.cents, people.owner.client.get(void.get_absolute_url()).status_code) == (0, 404)
    assert people.owner.client.get(reverse("settlement-version", args=[void.pk, 1])).status_code == 404


def test_a_customer_cannot_upload_into_anothers_period(sold):
    def upload(who, day):
        file = SimpleUploadedFile("bills.csv", f"resource,start,kwh,charge\nRIDGE,{day} 13:15,1,5\n".encode())
        return who.client.post(reverse("bills-upload"), {"file": file})

    refused = upload(sold.owner, "2025-06-11")
    assert (refused.status_code, "from Jun 11, 2025, when it is not yours" in refused.text) == (400, True)
    assert upload(sold.outsider, "2025-06-10").status_code == 400
    assert [upload(sold.owner, "2025-06-10").status_code, upload(sold.outsider, "2025-06-11").status_code] == [200, 200]


def test_a_request_or_an_order_that_is_corrected_out_of_a_period_leaves_it(people):
    assess(make.resource(), meter=make.readings(("22:00", after("02:00"), 112)))
    sell()
    for stop, count in ((after("01:00"), 2), ("23:30", 1)):
        assess(make.tag(make.step("22:00", stop, 150, "10:00")), make.order("L1", "12:00", ("23:00", stop, 100)))
        assert TagStep.objects.count() == sum(bool(charge.current.cents) for charge in standing()) == count


def test_an_open_order_binds_the_buyer_once_its_release_says_so(people):
    assess(make.resource(), meter=make.readings(("22:00", after("02:00"), 112)))
    sell()
    assess(make.order("L1", "12:00", ("22:00", "23:00", 106), ("23:00", None, 100)))
    assert (charged(people.owner), charged(people.outsider)) == ([("2025-06-10T22:00", "8500.00")], [])
    assess(make.order("L1", "12:00", ("23:00", after("00:30"), 100)))
    assert [charged(each)[0][1] for each in (people.owner, people.outsider)] == ["8500.00", "3000.00"]


def test_a_planned_change_happens_at_its_midnight_once_no_order_is_open_across_it(people):
    assess(make.resource(), make.order("L1", "12:00", ("23:00", None, 100)))
    assert sell(now=make.at("09:00")) is None
    for now in ("23:59", after("00:01")):
        queue.sweep(make.at(now))
        assert Resource.objects.count() == PlannedTransfer.objects.count() == 1
    assess(make.order("L1", "12:00", ("23:00", after("00:05"), 100)))
    queue.sweep(make.at(after("00:06")))
    assert (Resource.objects.get(held_until=None).customer.name, PlannedTransfer.objects.count()) == ("Vale Power", 0)


@pytest.mark.parametrize("day", [date(2025, 3, 9), date(2025, 3, 10), date(2025, 11, 2), date(2025, 11, 3)])
def test_no_reading_is_lost_or_doubled_on_the_days_that_the_clocks_change(people, day):
    edges = [f"{day + timedelta(days=days)} 00:00" for days in (-1, 0, 1)]
    assess(make.resource(), meter=make.readings((edges[0], edges[2], 5), seconds=4200))
    whole = records.queries.Stored().readings("RIDGE", "bpa", 0, 2**31)
    buyer = sell(day, now=make.at("2026-01-01 00:00"))
    joined = records.queries.Stored().readings("RIDGE", "bpa", 0, 2**31)
    assert (joined.stop - joined.start).sum() == (whole.stop - whole.start).sum()
    assert records.queries.readings(buyer, *map(make.at, edges[::2])).start[0] == make.at(edges[1]).timestamp()


@pytest.mark.parametrize(
    ("day", "to", "cause"),
    [(DAY, "Alder PUD", "Choose a later day"), (date(2025, 6, 20), "Vale Power", "Vale Power's already")],
)
def test_a_change_that_makes_no_sense_is_refused(sold, day, to, cause):
    with pytest.raises(ValidationError, match=cause):
        sell(day, to)


def test_a_plant_can_be_sold_back(sold):
    sell(date(2025, 6, 12), "Ridge Wind LLC")
    assess(make.order("L9", "12:00", ("2025-06-12 13:15", "2025-06-12 13:30", 100)))
    assert [len(charged(each)) for each in (sold.owner, sold.outsider)] == [3, 2]


def test_staff_preview_a_change_before_they_record_it(people):
    assess(make.resource())
    load(both_days())
    issue(people.staff.user)
    url = reverse("plant-owner", args=[Resource.objects.get().pk])
    form = {"customer": people.outsider.user.customer_id, "day": "2025-06-11", "why": "Sold"}
    preview = people.staff.client.post(url, form)
    assert (preview.context["effect"]["lowered"], preview.context["effect"]["raised"]) == (12962_83, 11111_00)
    people.staff.client.post(url, form | {"day": "2025-06-10", "confirm": preview.context["shown"]})
    assert Resource.objects.count() == 1
    assert people.staff.client.post(url, form | {"confirm": preview.context["shown"]}).status_code == 302
    approvals.approve()
    assert Entry.objects.get(action="resource.transferred").after == {"customer": "Vale Power", "from": "2025-06-11"}


def test_the_command_plans_cancels_and_says_why_it_refuses(people):
    assess(make.resource())
    out = io.StringIO()
    call_command("transfer", "RIDGE", "--to", "Vale Power", "--from", "2099-01-01", stdout=out)
    with pytest.raises(CommandError, match="planned already"):
        call_command("transfer", "RIDGE", "--to", "Vale Power", "--from", "2025-01-01")
    call_command("transfer", "RIDGE", "--cancel", stdout=out)
    call_command("transfer", "RIDGE", "--to", "Vale Power", "--from", "2025-01-01", stdout=out)
    assert out.getvalue().splitlines() == [
        "RIDGE will be Vale Power's from 2099-01-01.",
        "Cancelled.",
        "RIDGE is Vale Power's from 2025-01-01.",
    ]
