"""What feeds, `load` and orders lower. The charge is $4,500, at $100 a minute, and the threshold is $1,000."""

from datetime import date

import pytest
from django.utils import timezone

from portal.accounts import operations as accounts
from portal.billing.approvals import holds
from portal.billing.approvals.models import Lowering, Request, State
from portal.billing.statements import operations as ledger
from portal.billing.statements.operations import RefusedError
from portal.records import operations as records
from tests.support import approvals, billing, make
from tests.support.approvals import act, colleague
from tests.support.offers import check_what_pages_offer
from tests.support.portal import assess, run_jobs, standing

JUNE = date(2025, 6, 1)


def comply(start, stop):
    assess(meter=make.readings((start, stop, 100)))


def offered(people):
    return ledger.offered(people.owner.user.customer_id, JUNE, make.NOW)


def issue(people):
    return ledger.issue(people.staff.user, people.owner.user.customer, JUNE, [offered(people)[0].token], make.NOW)


@pytest.mark.parametrize(("first", "cents"), [(billing.charge, 340_000), (billing.issued, -110_000)])
def test_a_large_fall_is_stored_at_once_and_reaches_a_statement_only_when_approved(people, first, cents):
    first(*[people] * (first is billing.issued))
    billing.emails()
    comply("13:00", "13:11")
    assert standing()[0].current.cents == 340_000
    with pytest.raises(RefusedError, match="waits for a second person"):
        issue(people)
    assert "Approval needed" in billing.emails()[0].subject
    assert "stays off statements" in people.staff.client.get(f"/charges/{standing()[0].pk}/").text

    assert act(people.staff.client, Request.objects.get(), "approve").status_code == 302
    assert issue(people).cents == cents


def test_a_charge_that_falls_to_nothing_is_set_apart_and_does_not_just_vanish(people):
    billing.charge()
    comply("13:00", "13:45")
    assert [(each.cents, each.blocked) for each in offered(people)] == [(0, holds.HELD)]
    check_what_pages_offer(people.owner.user.customer_id)
    approvals.approve()
    assert offered(people) == []


def test_small_falls_add_up_and_make_one_request(people):
    billing.issued(people)
    comply("13:00", "13:10")
    assert not Request.objects.exists()
    comply("13:15", "13:20")
    seen = Request.objects.get().seen
    comply("13:30", "13:35")
    hold = Request.objects.get()
    assert [(each["before"], each["after"]) for each in hold.effect["charges"]] == [(450_000, 250_000)]
    assert people.staff.client.post(hold.get_absolute_url(), {"action": "approve", "seen": seen}).status_code == 409


def test_a_rejected_hold_stands_until_the_records_are_put_right(people):
    billing.issued(people)
    comply("13:00", "13:45")
    act(people.staff.client, Request.objects.get(), "reject", why="The meter was not wrong.")
    assert offered(people)[0].blocked == holds.HELD
    assert "still kept off statements" in people.staff.client.get("/approvals/").text

    assess(meter=make.readings(("13:00", "13:45", 112)))
    assert (offered(people), Request.objects.get().state, Lowering.objects.count()) == ([], State.OUTDATED, 0)


def test_one_person_cannot_lower_a_held_charge_further(people):
    billing.issued(people)
    comply("13:00", "13:15")
    assert approvals.ask_for_waiver(people.staff.user, "13:15", "13:30", "0.1").is_waiting


def test_releasing_an_open_order_holds_nothing(people):
    assess(make.resource(), billing.limit(stop=None), meter=make.readings(("12:00", "16:00", 112)))
    before = standing()[0].current.cents
    assess(billing.limit())
    assert (before, standing()[0].current.cents, Request.objects.count()) == (1_800_000, 450_000, 0)


def test_extending_an_order_that_has_ended_is_no_way_round_a_hold(people):
    billing.charge()
    assess(make.order("L1", "12:00", ("13:00", "13:45", 100), ("13:45", None, 500)))
    assert standing()[0].current.is_open
    assess(billing.limit(stop="13:05"))
    assert Request.objects.get().effect["lowered"] == 400_000


def test_charges_that_join_or_part_are_not_lowered(people):
    billing.charge()
    assess(billing.limit("14:15", "14:45", "L2"))
    assess(billing.limit("13:45", "14:15", "BRIDGE", mw=200))
    assert len(standing()) == 1
    assess(billing.limit("13:30", "13:45", "BRIDGE", mw=200))
    assert (len(standing()), Request.objects.count()) == (2, 0)


def test_a_hold_follows_its_charge_through_a_join_and_a_parting(people):
    billing.charge()
    assess(billing.limit("14:15", "14:45", "L2"))
    assess(billing.limit("14:15", "14:45", "L2", mw=111))
    for span in (("13:45", "14:15"), ("13:30", "13:45")):
        assess(billing.limit(*span, "BRIDGE", mw=200))
        assert {each.blocked for each in offered(people)} == {holds.HELD}
    assert len(standing()) == 2

    assess(billing.limit("14:15", "14:45", "L2"))
    assert ([each.blocked for each in offered(people)], Request.objects.get().state) == (["", ""], State.OUTDATED)


def test_an_order_takes_effect_at_once_and_its_author_cannot_approve_what_it_lowered(people):
    billing.issued(people)
    assert approvals.ask_for_waiver(people.staff.user, "13:00", "13:45", how="_at_once").is_done
    hold = Request.objects.get(state=State.WAITING)
    assert (standing()[0].current.cents, offered(people)[0].blocked) == (0, holds.HELD)
    assert b"must be someone else" in act(people.staff.client, hold, "approve").content
    assert act(colleague().client, hold, "approve").status_code == 302


@pytest.mark.parametrize("table", ["meter", "prices"])
def test_whoever_gave_a_feed_its_token_cannot_approve_what_the_feed_lowered(people, table):
    billing.charge(make.prices(("00:00", "23:00", 1000)))
    accounts.announce(people.feed.user, "token_issued", people.staff.user, make.NOW)
    lower = {"meter": {"meter": make.readings(("13:00", "13:45", 100))}, "prices": {"midc": billing.INDEX}}[table]
    records.store(make.dataset(**lower), "a feed", timezone.now(), from_feed=True, by=people.feed.user)
    run_jobs()
    assert b"could be behind both" in act(people.staff.client, Request.objects.get(), "approve").content
