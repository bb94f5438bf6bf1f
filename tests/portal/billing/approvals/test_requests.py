"""A person's change. The charge is $4,500, in three intervals of $1,500, and the threshold is $1,000."""

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from portal.accounts import operations as accounts
from portal.audit.models import Entry
from portal.billing.approvals import effects, operations
from portal.billing.approvals.models import Request, State
from portal.records.models import Waiver
from tests.support import approvals, billing, make
from tests.support.approvals import act, ask_for_waiver, colleague, waiver
from tests.support.portal import assess, run_jobs, standing, store


def cents():
    return standing()[0].current.cents


def preview(people, *span, **more):
    return operations.preview(people.staff.user, waiver(*span, **more), timezone.now())


def text(person, request):
    return person.client.get(request.get_absolute_url()).content.decode()


def test_a_change_that_moves_no_money_is_done_at_once(people):
    billing.charge()
    assert preview(people, "15:00", "15:15").is_done
    assert Waiver.objects.count() == 1


def test_a_small_change_shows_its_effect_and_then_needs_one_person(people):
    billing.charge()
    asked = preview(people, "13:00", "13:15", "0.5")
    assert (asked.state, cents(), Waiver.objects.count()) == (State.PREVIEWED, 450_000, 0)
    assert "lowers charges by $750.00" in text(people.staff, asked)
    assert preview(people, "13:00", "13:15", "0.5") == asked

    for _ in range(2):
        assert act(people.staff.client, asked, "confirm").url == "/charges/"
    assert (cents(), Waiver.objects.count()) == (375_000, 1)


@pytest.mark.parametrize(("share", "waits"), [("0.666666", False), ("0.666674", True)])
def test_only_more_than_the_threshold_waits(people, share, waits):
    billing.charge()
    asked = ask_for_waiver(people.staff.user, "13:00", "13:15", share)
    assert (asked.effect["lowered"], asked.is_waiting) == (100_000 + waits, waits)


def test_a_large_change_waits_for_a_colleague_who_is_told(people):
    billing.charge()
    second, asked = colleague(), preview(people, "13:00", "13:45")
    billing.emails()
    act(people.staff.client, asked, "confirm")
    (email,) = billing.emails()
    assert email.to == [second.user.email]
    assert "lowers charges by $4,500.00" in email.body
    assert cents() == 450_000

    assert b"must be someone else" in act(people.staff.client, asked, "approve").content
    assert act(second.client, asked, "approve").status_code == 302
    assert cents() == 0
    assert billing.readers() == ["staff"]
    trail = Entry.objects.filter(action__startswith="approval.").order_by("pk").values_list("action", "who")
    assert list(trail) == [("approval.requested", "staff"), ("approval.approved", "colleague")]
    assert Request.objects.count() == 1, "what was approved is not held as well"


def test_an_account_that_the_author_added_is_no_second_person(people):
    billing.charge()
    accounts.add_user("puppet", "staff", None, make.NOW, by=people.staff.user)
    asked = ask_for_waiver(people.staff.user, "13:00", "13:45")
    assert b"could be behind both" in act(colleague("puppet").client, asked, "approve").content
    assert "No other member of staff can approve" in text(people.staff, asked)
    assert cents() == 450_000


def test_rejecting_needs_a_reason_and_changes_nothing(people):
    billing.charge()
    second, asked = colleague(), ask_for_waiver(people.staff.user, "13:00", "13:45")
    assert act(second.client, asked, "reject").status_code == 409
    billing.emails()
    act(second.client, asked, "reject", why="No storm <b>that</b> day.")
    assert "No storm" in billing.emails()[0].body
    assert "No storm &lt;b&gt;that" in text(people.staff, asked)
    assert act(colleague("third").client, asked, "approve").status_code == 409
    assert cents() == 450_000


def test_only_its_author_withdraws_a_request(people):
    billing.charge()
    second, asked = colleague(), ask_for_waiver(people.staff.user, "13:00", "13:45")
    assert act(second.client, asked, "withdraw").status_code == 409
    assert act(people.staff.client, asked, "withdraw").status_code == 302
    assert act(second.client, asked, "approve").status_code == 409
    assert cents() == 450_000


def test_a_second_request_leaves_the_first_and_a_resent_one_is_the_same(people):
    billing.charge()
    first = ask_for_waiver(people.staff.user, "13:00", "13:15")
    ask_for_waiver(people.staff.user, "13:15", "13:30")
    assert ask_for_waiver(people.staff.user, "13:00", "13:15") == first
    second, later = colleague(), Request.objects.latest("pk")
    act(second.client, first, "approve")

    assert b"figures have changed" in act(second.client, later, "approve").content
    assert cents() == 300_000
    act(second.client, later, "approve")
    assert cents() == 150_000


def test_small_steps_on_one_charge_add_up(people):
    billing.charge()
    assert ask_for_waiver(people.staff.user, "13:00", "13:15", "0.5").is_done
    asked = ask_for_waiver(people.staff.user, "13:15", "13:30", "0.5")
    assert asked.is_waiting
    assert "one charge is then $1,500.00 lower" in text(people.staff, asked)
    approvals.approve()
    assert ask_for_waiver(people.staff.user, "13:30", "13:45", "0.5").is_done


@pytest.mark.parametrize("span", [("16:00", "17:00"), ("15:00", "2062-01-01 00:00")])
def test_a_waiver_ahead_of_the_readings_waits_though_it_moves_nothing_yet(people, span):
    billing.charge()
    asked = preview(people, *span)
    assert "whose worth cannot be known yet" in text(people.staff, asked)
    act(people.staff.client, asked, "confirm")
    assert (Request.objects.get().is_waiting, Waiver.objects.count()) == (True, 0)
    approvals.approve()
    assert Waiver.objects.count() == 1


@pytest.mark.parametrize(("day", "waits"), [("2025-06-11", False), ("2062-01-01", True)])
def test_a_tariff_value_for_the_future_waits(people, day, waits):
    now, value = timezone.now(), make.tariff("rate_floor", day, "1")
    effect = effects.rehearse(lambda: approvals.records.store(make.dataset(value), "", now).any, now)
    assert effect.needs_approval == waits


def test_a_large_rise_waits_too(people):
    billing.charge()
    assess(make.waiver("13:00", "13:45"))
    asked = ask_for_waiver(people.staff.user, "13:00", "13:45", "0")
    assert (asked.is_waiting, asked.effect["raised"]) == (True, 450_000)


def test_an_effect_starts_from_what_the_workers_have_yet_to_work_out(people):
    store(make.resource(), billing.limit(), meter=make.readings(("12:00", "16:00", 112)))
    assert preview(people, "13:00", "13:45").effect["lowered"] == 450_000


def test_an_effect_leaves_out_what_a_decision_has_credited(people):
    billing.issued(people)
    billing.decide(people, billing.dispute(people, [billing.A, billing.B]), "waived")
    now = timezone.now()
    effect = effects.rehearse(
        lambda: approvals.records.store(make.dataset(make.waiver("13:00", "13:45")), "", now), now
    )
    assert [(each.before, each.after, each.charge.issued) for each in effect.moved] == [(150_000, 0, True)]
    assert not Waiver.objects.exists()


def test_a_request_that_would_undo_a_later_change_is_out_of_date(people):
    billing.charge()
    asked = ask_for_waiver(people.staff.user, "13:00", "13:45")
    assess(make.waiver("13:00", "13:45", "0.1"))
    approvals.approve()
    assert "What it would replace has changed" in text(people.staff, asked)
    assert cents() == 405_000


def test_a_request_lapses_with_its_authors_account(people):
    billing.charge()
    ask_for_waiver(people.staff.user, "13:00", "13:45")
    people.staff.user.is_active = False
    people.staff.user.save()
    assert [each.state for each in approvals.approve()] == [State.OUTDATED]
    assert cents() == 450_000


def test_a_refused_change_leaves_no_request(people):
    with pytest.raises(ValidationError, match="refused"):
        preview(people, "13:00", "13:45", "refused")
    assert not Request.objects.exists()


def test_a_slow_change_is_carried_out_by_a_worker(people):
    billing.charge()
    ask_for_waiver(people.staff.user, "13:00", "13:45", how="_slowly")
    (asked,) = approvals.approve()
    assert (asked.state, cents()) == (State.WORKING, 450_000)
    run_jobs()
    asked.refresh_from_db()
    assert (asked.state, cents()) == (State.DONE, 0)


def test_a_slow_change_whose_figures_moved_goes_back_to_waiting(people):
    billing.charge()
    ask_for_waiver(people.staff.user, "13:00", "13:45", how="_slowly")
    store(meter=make.readings(("13:00", "13:45", 124)))
    Request.objects.update(state=State.WORKING, closed_by=colleague().user)
    operations.queue.add(operations.CARRY_OUT, {str(Request.objects.get().pk): {}}, timezone.now())
    run_jobs()
    asked = Request.objects.get()
    assert (asked.state, asked.closed_by, asked.effect["lowered"], cents()) == (State.WAITING, None, 900_000, 900_000)
