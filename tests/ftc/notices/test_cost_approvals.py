"""Each step of a cost that moves money shows its effect, and a large one waits for a second person."""

import uuid
from datetime import date

import pytest
from django.utils import timezone

from ftc.notices import costs
from ftc.notices.models import Cost, Entry, Penalty
from tests.support import approvals, billing
from tests.support.notices import send
from tests.support.portal import issue

DAY = date(2025, 6, 10)
FINDINGS = {"findings_date": "2025-06-30", "authority": "WECC", "amount": "100000", "findings": "It ran over."}


@pytest.fixture
def draft(people):
    return costs.record_measure(
        people.staff.user, people.owner.user.customer, DAY, 6_000_000, "Redispatch", timezone.now()
    )


@pytest.fixture
def issued(people, draft):
    costs.give_notice(people.staff.user, draft, DAY, timezone.now())
    issue(people.staff.user, timezone.now())
    billing.emails()
    return draft


def ask(people, subject, step, **fields):
    """Send a step and confirm its effect. Return its request."""
    return approvals.confirm(people.staff.client, send(people.staff, subject.get_absolute_url(), step, **fields))


def correct(people, cost, amount):
    return ask(people, cost, "correct", amount=amount, basis="Redispatch", why="The invoice was wrong.")


def test_a_large_notice_waits_unseen(people, draft):
    approvals.colleague()
    asked = ask(people, draft, "notice", notice_date="2025-07-01")
    assert (asked.is_waiting, asked.effect["raised"], billing.readers()) == (True, 6_000_000, ["colleague"])
    assert people.owner.client.get(draft.get_absolute_url()).status_code == 404
    assert asked.get_absolute_url() in people.staff.client.get(draft.get_absolute_url()).text
    assert "Needs a second approver" in people.staff.client.get("/notices/").text
    approvals.approve()
    assert billing.readers() == ["owner", "staff", "teammate"]


@pytest.mark.parametrize(
    ("fields", "dated", "days_late"),
    [
        ({"notice_date": "2025-07-01"}, date(2025, 7, 12), 2),
        ({"notice_date": "2025-07-01", "sent_today": "on"}, date(2025, 7, 1), 0),
        ({"notice_date": "2025-06-20"}, date(2025, 6, 20), 0),
    ],
)
def test_a_notice_that_waited_is_dated_the_day_that_it_really_went(people, draft, travel, fields, dated, days_late):
    ask(people, draft, "notice", **fields)
    travel("2025-07-12 09:00")
    assert people.staff.client.get("/notices/").context["overdue"] == 1
    approvals.approve()
    draft.refresh_from_db()
    assert (draft.notice_date, draft.days_late) == (dated, days_late)


def test_a_draft_changes_at_once_and_that_puts_its_waiting_notice_out_of_date(people, draft):
    ask(people, draft, "notice", notice_date="2025-07-01")
    url = draft.get_absolute_url()
    assert send(approvals.colleague(), url, "correct", amount="900000", basis="Redispatch", why="More.").url == url
    (asked,) = approvals.approve()
    assert (asked.state, Cost.objects.get().notice_date) == ("outdated", None)


def test_withdrawing_a_draft_ends_its_waiting_notice(people, draft):
    asked = ask(people, draft, "notice", notice_date="2025-07-01")
    send(people.staff, draft.get_absolute_url(), "withdraw", why="The wrong customer.")
    asked.refresh_from_db()
    assert (asked.state, Cost.objects.get().withdrawn) == ("outdated", True)


@pytest.mark.parametrize(
    ("step", "fields", "cents"),
    [
        ("correct", {"amount": "3333.29", "basis": "Redispatch"}, -5_666_671),
        ("correct", {"amount": "70000", "basis": "Redispatch"}, 1_000_000),
        ("withdraw", {}, -6_000_000),
    ],
)
def test_one_person_cannot_move_an_issued_cost_by_a_large_sum(people, issued, step, fields, cents):
    asked = ask(people, issued, step, why="The invoice was wrong.", **fields)
    assert (asked.effect["cents"], issue(people.staff.user, timezone.now()), billing.readers()) == (cents, [], [])
    assert "invoice" not in people.owner.client.get(issued.get_absolute_url()).text
    approvals.approve()
    assert [each.cents for each in issue(people.staff.user, timezone.now())] == [cents]


def test_small_corrections_are_confirmed_alone_until_they_add_up(people, issued):
    assert correct(people, issued, "59400").is_done
    assert correct(people, issued, "58800").is_waiting


def test_a_second_waiting_correction_neither_erases_nor_undoes_the_first(people, issued):
    correct(people, issued, "50000")
    correct(people, issued, "40000")
    assert [each.state for each in approvals.approve()] == ["done", "outdated"]
    assert Cost.objects.get().cents == 5_000_000


def test_findings_count_only_the_shares_whose_customers_have_had_notice(people):
    staff, now = people.staff.user, timezone.now()
    penalty = costs.self_report(staff, "TOP-001", DAY, now)
    ridge, vale = (
        costs.add_customer(staff, penalty, each.user.customer, "It ran over.", now)
        for each in (people.owner, people.outsider)
    )
    assert (
        send(people.staff, ridge.get_absolute_url(), "notice", notice_date="2025-07-01").url == ridge.get_absolute_url()
    )
    asked = ask(people, penalty, "find", **FINDINGS | {f"share_{ridge.pk}": "60", f"share_{vale.pk}": "40"})
    assert (asked.effect["raised"], Penalty.objects.get().cents) == (6_000_000, None)
    assert "Ridge Wind LLC, 60%; Vale Power, 40%" in asked.why
    approvals.approve()
    assert ask(people, vale, "notice", notice_date="2025-07-01").effect["raised"] == 4_000_000
    approvals.approve()
    swapped = ask(
        people, penalty, "find", why="Swapped.", **FINDINGS | {f"share_{ridge.pk}": "40", f"share_{vale.pk}": "60"}
    )
    assert (swapped.is_waiting, swapped.effect["cents"], swapped.effect["lowered"]) == (True, 0, 2_000_000)


def test_a_double_click_on_a_step_that_moves_no_money_acts_once(people, draft):
    url, once = draft.get_absolute_url(), uuid.uuid4()
    assert [send(people.staff, url, "withdraw", why="An error.", once=once).url for _ in range(2)] == [url, url]
    assert Entry.objects.filter(title__startswith="Withdrawn").count() == 1
