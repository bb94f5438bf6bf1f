"""Two people answering one request in the same instant."""

from functools import partial

import pytest
from django.utils import timezone

from portal.audit.models import Entry
from portal.billing.approvals import holds, operations
from portal.billing.approvals.models import Request, State
from portal.billing.disputes import decisions
from portal.billing.disputes import operations as disputes
from portal.billing.disputes.models import Decision, Step
from portal.billing.disputes.thread import Message
from tests.support import approvals, billing, make
from tests.support.portal import standing
from tests.support.together import at_once

pytestmark = pytest.mark.django_db(transaction=True)


def test_two_approvals_carry_a_request_out_once(people):
    billing.charge()
    asked = approvals.ask_for_waiver(people.staff.user, "13:00", "13:45", "0.5")
    users = [approvals.colleague(name).user for name in ("one", "two")]
    done = at_once(*(partial(operations.approve, user, asked.pk, asked.seen, timezone.now()) for user in users))
    assert done.count(None) == 1
    assert (standing()[0].current.cents, Entry.objects.filter(action="approval.approved").count()) == (225_000, 1)


def test_a_request_is_approved_or_withdrawn_but_never_both(people):
    billing.charge()
    asked, now = approvals.ask_for_waiver(people.staff.user, "13:00", "13:45"), timezone.now()
    done = at_once(
        partial(operations.approve, approvals.colleague().user, asked.pk, asked.seen, now),
        partial(operations.withdraw, people.staff.user, asked.pk, now),
    )
    assert done.count(None) == 1
    assert (Request.objects.get().state, standing()[0].current.cents) in [(State.DONE, 0), (State.WITHDRAWN, 450_000)]


def test_two_small_changes_at_once_do_not_pass_the_threshold_unseen(people):
    billing.charge()
    at_once(
        partial(approvals.ask_for_waiver, people.staff.user, "13:00", "13:15", "0.5"),
        partial(approvals.ask_for_waiver, approvals.colleague().user, "13:15", "13:30", "0.5"),
    )
    assert Request.objects.filter(state=State.WAITING).count() == 1
    assert standing()[0].current.cents == 375_000 or holds.held([people.owner.user.customer_id])


def test_a_dispute_is_decided_or_withdrawn_but_never_both(people):
    billing.issued(people)
    filed = billing.dispute(people)
    billing.decide(people, filed, "waived", approved=False)
    done = at_once(
        partial(decisions.approve, billing.second_staff(), filed, filed.proposal_id, make.NOW),
        partial(disputes.act, people.owner.user, filed, Step.WITHDRAWN, Message(), make.NOW),
    )
    assert done.count(None) == 1
    assert (Decision.objects.count(), billing.net(people)) in [(1, 0), (0, 450_000)]
