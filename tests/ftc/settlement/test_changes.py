"""Waivers, reviews and offsets follow the approval rule, and a form that would change nothing says so."""

from datetime import date

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.urls import reverse

from ftc.settlement.models import Charge, Proposal, Review
from portal.billing.approvals.models import Request, State
from portal.billing.statements.operations import RefusedError
from portal.compat import settlement_approvals as retired
from portal.core import clock, facts
from portal.records import transfers
from portal.records.models import Offset, Waiver
from tests.support import approvals, make
from tests.support.portal import run_jobs, store
from tests.support.settlement import gas, shared_offset, trade

PAGE = "/settlement/deviation/RIDGE/"


@pytest.fixture
def short(people, settle):
    """RIDGE is 50 MW short for eight hours, at $5,000 an hour."""
    settle(gas(("00:00", "08:00", 150)))


def owed(kind="deviation"):
    run_jobs()
    return sum(each.current.total for each in Charge.objects.filter(kind=kind))


def waive(people, start, stop, percent=100, page=PAGE):
    form = {"start": f"2025-06-10 {start}", "stop": f"2025-06-10 {stop}", "percent": percent, "reason": "A fire."}
    return people.staff.client.post(page, form)


def ask(people, *waiver, **more):
    return approvals.confirm(people.staff.client, waive(people, *waiver, **more))


@pytest.mark.parametrize("page", [PAGE, f"{PAGE}?day=2025-06-10"], ids=["the buyer's page", "the seller's page"])
def test_a_waiver_of_the_sellers_hours_waits_for_a_second_person(people, short, settle, page):
    settle(gas(("2025-06-11 00:00", "2025-06-11 02:00", 200)))
    transfers.transfer("RIDGE", people.outsider.user.customer, date(2025, 6, 11), "a test", "Sold", make.NOW)
    asked = ask(people, "00:00", "04:00", page=page)
    assert (asked.is_waiting, asked.effect["cents"], owed()) == (True, -20_000_00, 40_000)
    approvals.approve()
    assert owed() == 20_000
    assert ["A fire." in each.client.get(PAGE).text for each in (people.owner, people.outsider)] == [True, False]


def test_a_preview_cannot_be_confirmed_once_the_resource_has_moved(people, short):
    preview = waive(people, "00:00", "04:00")
    store(make.resource(customer="Vale Power", kind="generator"))
    assert (approvals.confirm(people.staff.client, preview).state, Waiver.objects.exists()) == (State.OUTDATED, False)


def test_a_second_waiver_waits_beside_the_first(people, short):
    both = [ask(people, "00:00", "02:00"), ask(people, "04:00", "07:00")]
    assert all(each.get_absolute_url() in people.staff.client.get(PAGE).text for each in both)
    assert "Waive 100%" not in people.owner.client.get(PAGE).text
    second = approvals.colleague().client
    # The first waiver changes the figures of the second, which are shown again before they can be approved.
    assert [approvals.act(second, each, "approve").status_code for each in (*both, both[1])] == [302, 409, 302]
    assert owed() == 15_000


@pytest.mark.parametrize(
    ("waiver", "cause"),
    [
        (("00:00", "03:00", 0), "nothing was withdrawn. Give the span of one that stands: from Jun 10, 2025, 00:00"),
        (("05:00", "06:00", 0), "None covers any of those hours"),
        (("00:00", "04:00", 5), "stored already"),
        (("01:00", "03:00", 2), "5% is waived already"),
    ],
)
def test_a_waiver_that_would_change_nothing_is_refused(people, short, waiver, cause):
    ask(people, "00:00", "04:00", 5)
    refused = waive(people, *waiver)
    assert (refused.status_code, cause in refused.text, Waiver.objects.count()) == (400, True, 1)


def test_a_waiver_is_listed_until_it_is_withdrawn(people, short):
    def listed():
        return [row.millionths for row in people.owner.client.get(PAGE).context["waivers"]]

    ask(people, "00:00", "04:00", "2.5")
    assert (listed(), owed(), "2.5%</td>" in people.owner.client.get(PAGE).text) == ([25_000], 39_500, True)
    ask(people, "00:00", "04:00", 0)
    assert (listed(), owed(), waive(people, "00:00", "04:00", 0).status_code) == ([], 40_000, 400)


def test_only_staff_are_offered_a_waivers_void_page(people, short):
    ask(people, "00:00", "04:00", 5)
    link = reverse("void-waiver", args=[Waiver.objects.get().pk])
    assert [link in each.client.get(PAGE).text for each in (people.staff, people.owner)] == [True, False]


def test_a_large_offset_waits_and_one_that_changes_nothing_is_refused(people, settle):
    def enter(amount, stop="2025-06-12"):
        form = {"start": "2025-06-10", "stop": stop, "amount": amount, "reason": "An invoice."}
        return people.staff.client.post(reverse("offsets"), form)

    settle(shared_offset())
    assert "shared already" in enter("100").text
    assert "To withdraw it, give that period" in enter("0", "2025-06-11").text
    assert (approvals.confirm(people.staff.client, enter("-90000")).is_waiting, owed("offset")) == (True, 100)
    approvals.approve()
    assert (owed("offset"), Offset.objects.count()) == (-90_000, 1)


def test_a_finding_that_the_charge_stands_ends_a_waiver_that_waits(people, settle):
    settle(trade(during="excess_baseload"))
    url, form = Charge.objects.get().get_absolute_url(), {"reason": "It helped.", "version": 1}
    asked = approvals.confirm(people.staff.client, people.staff.client.post(url, form | {"finding": "waived"}))
    assert approvals.colleague().client.post(url, form | {"finding": "stands"}).url == url
    asked.refresh_from_db()
    assert (asked.state, Review.objects.get().waived) == (State.OUTDATED, False)


def test_a_load_that_lowers_a_past_day_is_held_from_statements(short, settle):
    settle(gas(("04:00", "08:00", 200)))
    assert (Request.objects.get().is_hold, Request.objects.get().effect["cents"]) == (True, -20_000_00)


def test_the_released_functions_wait_for_a_colleague_to_ask_for_the_same(people, short, settle):
    settle(trade(during="excess_baseload"))
    staff, second = people.staff.user, approvals.colleague().user
    waiver, failure = make.waiver("00:00", "04:00"), Charge.objects.get(kind="intertie")
    assert [retired.waive_deviation(each, waiver, make.NOW) for each in (staff, staff, second)] == [
        False,
        False,
        True,
    ]
    reviews = [retired.review(each, failure, 1, True, "It helped.", make.NOW) for each in (staff, second)]
    assert (reviews, owed()) == ([None, Review.objects.get()], 20_000)
    with pytest.raises(RefusedError, match="once they have readings"):
        retired.waive_deviation(staff, make.waiver("07:00", "09:00"), make.NOW)


@pytest.mark.django_db(transaction=True)
def test_waivers_that_an_earlier_release_left_waiting_can_still_be_approved(people, settle):
    name = "Río 1/2 %"
    readings = make.readings(("00:00", "04:00", 150), seconds=3600)
    plant = make.resource(name, kind="generator"), make.tag(make.step("00:00", "23:00", 200), resource=name)
    settle(make.dataset(*plant, meter=readings, of=name), trade(during="excess_baseload"))
    span = {"start": clock.iso(make.at("00:00")), "stop": clock.iso(make.at("03:00"))}
    forms = {
        reverse("deviation-resource", args=[name]): span | {"percent": "100", "reason": "A fire."},
        Charge.objects.get(kind="intertie").get_absolute_url(): {"finding": "waived", "reason": "Help", "version": "1"},
    }
    latest = MigrationExecutor(connection).loader.graph.leaf_nodes()
    MigrationExecutor(connection).migrate([("settlement", "0002_freeze")])
    for link, form in forms.items():
        retired.cleared(people.staff.user, link, form, 15_000_00, "An old waiver", make.NOW)
    MigrationExecutor(connection).migrate(latest)

    assert ([each.asked_at for each in Request.objects.all()], Proposal.objects.exists()) == ([make.NOW] * 2, False)
    assert all("An old waiver" in people.staff.client.get(link).text for link in forms)
    second = approvals.colleague().client
    for asked in Request.objects.all():
        approvals.act(second, asked, "approve")  # the first press works out its figures
    assert [each.effect["cents"] for each in approvals.approve()] == [-15_000_00, -3500_00]
    assert (owed(), Review.objects.get().waived, Waiver.objects.get().penalty) == (5000, True, facts.Penalty.DEVIATION)
