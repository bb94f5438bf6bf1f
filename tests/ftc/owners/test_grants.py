"""Agents, and users limited to some plants. as_everyone also tries both on every route."""

import pytest
from django.urls import reverse

from ftc.supporting.models import Export
from portal.accounts import gate, grants
from portal.accounts.models import Customer, User
from portal.audit.models import Entry
from portal.billing.disputes.models import Dispute, Step
from portal.live import frames
from portal.records import operations as records
from portal.records.models import Resource
from tests.support import billing, make
from tests.support.access import person
from tests.support.portal import assess, issue, run_jobs, store
from tests.support.settlement import gas, shared_offset, trade


@pytest.fixture
def fleet(people):
    """Ridge Wind has RIDGE and CREST, and Vale Power has VALE. Each has a charge."""
    billing.charge()
    assess(make.resource("CREST"))
    for name, mw in (("CREST", 104), ("VALE", 108)):
        assess(billing.limit(resource=name), meter=make.readings(("12:00", "16:00", mw)), of=name)
    ridge, vale = people.owner.user.customer, people.outsider.user.customer
    people.agent = person("agent", Customer.objects.create(name="Acme Scheduling"), agent_for=[ridge.pk, vale.pk])
    people.limited = person("limited", ridge, "operator", plants=["CREST"])
    return people


def charged(who):
    return {row["resource"]: row["charge"] for row in who.api.get("/api/v1/charges/").json()["results"]}


def test_an_agent_sees_all_of_its_customers_and_a_limited_user_only_its_plants(fleet):
    assert charged(fleet.agent) == {"RIDGE": "4500.00", "CREST": "1500.00", "VALE": "3000.00"}
    assert charged(fleet.limited) == {"CREST": "1500.00"}
    assert [row["resource"] for row in fleet.limited.api.get("/api/v1/plants/").json()["results"]] == ["CREST"]


def test_a_plants_name_gives_nothing_once_the_plant_is_not_the_customers(fleet):
    assert charged(person("stray", fleet.owner.user.customer, plants=["VALE"])) == {}


def test_an_agent_disputes_in_its_customers_name_and_hears_the_answer(fleet):
    issue(fleet.staff.user)
    assert billing.readers() == ["agent", "agent", "outsider", "owner", "teammate"]
    charge = Resource.objects.get(name="VALE").charges.get()
    form = {"parts": [billing.A], "ground": "meter", "text": "Our meter disagrees.", "once": "1"}
    assert fleet.agent.client.post(reverse("dispute-new", args=["ftc", charge.pk]), form).status_code == 302
    dispute = Dispute.objects.get()
    assert (dispute.customer.name, dispute.cents) == ("Vale Power", 1000_00)
    billing.emails()
    billing.act(fleet.staff, dispute, Step.MESSAGE)
    assert billing.readers() == ["agent", "outsider"]
    billing.act(fleet.agent, dispute, Step.WITHDRAWN)
    assert (dispute.is_open, fleet.owner.client.get(dispute.get_absolute_url()).status_code) == (False, 404)


def test_a_limited_user_sees_nothing_that_is_the_customers_as_a_whole(fleet):
    for dataset in (trade(name="CREST"), shared_offset()):
        records.store(dataset, "a test", make.NOW)
    run_jobs()
    issue(fleet.staff.user)
    for route in ("api-statements", "api-settlements"):
        assert [bool(each.api.get(reverse(route)).json()["results"]) for each in (fleet.owner, fleet.limited)] == [
            True,
            False,
        ]
    assert fleet.limited.client.get(reverse("ledger", args=[fleet.owner.user.customer_id])).status_code == 404


def test_a_limited_user_sees_its_own_plants_deviation(people):
    records.store(gas(("00:00", "04:00", 150)), "a test", make.NOW)
    run_jobs()
    limited = person("limited", people.owner.user.customer, plants=["RIDGE"])
    (row,) = limited.api.get("/api/v1/settlements/").json()["results"]
    assert limited.api.get(f"/api/v1/settlements/{row['id']}/supporting-data/").status_code == 200


def test_a_limited_user_downloads_its_plant_and_never_the_whole_customer(fleet):
    days = {"first": "2025-06-10", "last": "2025-06-10"}
    for more in ({}, {"customer": "Ridge Wind LLC"}, {"resource": "RIDGE"}):
        assert fleet.limited.client.post(reverse("exports"), days | more).status_code == 400
    own = fleet.limited.client.post(reverse("exports"), days | {"resource": "CREST"}).url
    whole = fleet.owner.client.post(reverse("exports"), days).url
    run_jobs()
    assert sorted(Export.objects.values_list("cents", flat=True)) == [1500_00, 6000_00]
    assert [fleet.limited.client.get(url).status_code for url in (own, whole)] == [200, 404]


def test_an_order_is_emailed_only_to_those_who_see_its_plant(fleet):
    billing.emails()
    store(*(make.order("N", "2025-07-01 00:00", ("2025-07-01 01:00", None, 5), resource=n) for n in ("RIDGE", "CREST")))
    sent = {each.to[0].partition("@")[0]: each.body for each in billing.emails()}
    assert {name: ["RIDGE" in body, "CREST" in body] for name, body in sent.items()} == {
        "teammate": [True, True],
        "limited": [False, True],
    }


def test_a_waiting_email_is_dropped_when_its_reader_loses_the_access(fleet):
    billing.emails()
    issue(fleet.staff.user)
    grants.grant(fleet.agent.user, [], [], fleet.staff.user, "", make.NOW)
    grants.grant(fleet.teammate.user, [], ["CREST"], fleet.staff.user, "", make.NOW)
    assert billing.readers() == ["outsider", "owner"]


def test_viewers_share_a_live_frame_only_if_they_see_the_same(fleet):
    users = [each.user for each in (fleet.teammate, fleet.limited, fleet.agent, fleet.outsider)]
    users += [User(role="operator", customer=fleet.owner.user.customer, agent_for=[fleet.outsider.user.customer_id])]
    assert len({frames.audience(user) for user in users}) == len(users)


def test_staff_change_access_on_a_page_and_it_is_audited(fleet):
    url, vale = reverse("user-access", args=[fleet.owner.user.pk]), fleet.outsider.user.customer_id
    form = {"agent_for": [vale], "reach": "some", "plants": ["RIDGE", "VALE"], "why": "A new contract"}
    assert fleet.staff.client.post(url, form).status_code == 302
    assert set(charged(fleet.owner)) == {"RIDGE", "VALE"}
    entry = Entry.objects.get(action="account.access_changed")
    assert (entry.why, entry.after["agent for"]) == ("A new contract", ["Vale Power"])
    assert fleet.staff.client.post(url, {"reach": "all"}).status_code == 302
    assert set(charged(fleet.owner)) == {"RIDGE", "CREST"}


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"reach": "some"}, "Tick at least one"),
        ({"reach": "all", "plants": ["RIDGE"]}, "Some plants are ticked"),
        ({"reach": "some", "plants": ["VALE"]}, "not one of the available choices"),
        ({"reach": "all", "agent_for": ["x" * 30]}, "not a valid value"),
    ],
)
def test_a_form_that_could_show_more_than_was_meant_is_refused(fleet, form, cause):
    response = fleet.staff.client.post(reverse("user-access", args=[fleet.limited.user.pk]), form)
    assert (response.status_code, cause in response.text) == (400, True)
    assert [row.name for row in gate.visible(User.objects.get(username="limited"), Resource)] == ["CREST"]
