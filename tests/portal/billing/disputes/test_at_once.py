"""People acting in the same instant, each on a connection of their own."""

from datetime import date
from functools import partial

import pytest

from portal.billing.disputes import decisions, operations
from portal.billing.disputes.models import Decision, Dispute, Outcome
from portal.billing.disputes.thread import Message
from portal.billing.kinds import KINDS
from portal.billing.statements import operations as ledger
from portal.billing.statements.models import Statement
from tests.support import billing, make
from tests.support.together import at_once

pytestmark = pytest.mark.django_db(transaction=True)


def test_one_statement_one_dispute_and_one_decision_come_of_many_clicks(people):
    charge, staff = billing.charge(), [people.staff.user, billing.second_staff()] * 2
    customer, june = people.owner.user.customer, date(2025, 6, 1)
    tokens = [each.token for each in ledger.offered(customer.pk, june, make.NOW)]
    issued = at_once(*(partial(ledger.issue, user, customer, june, tokens, make.NOW) for user in staff))
    assert set(issued) == {Statement.objects.get()}

    click = partial(
        operations.file,
        people.owner.user,
        KINDS["ftc"],
        charge.pk,
        [billing.A],
        "meter",
        None,
        Message("No."),
        make.NOW,
    )
    filed = at_once(*[click] * 4)
    assert set(filed) == {Dispute.objects.get()}

    def decide(user, relief):
        seen = decisions.preview(filed[0], Outcome.ADJUSTED, relief, make.NOW).seen
        return partial(decisions.decide, user, filed[0], Outcome.ADJUSTED, relief, seen, Message("Fair."), make.NOW)

    decided = at_once(*(decide(user, relief) for user, relief in zip(staff, (100, 200, 300, 400), strict=True)))
    assert len(list(filter(None, decided))) == 1
    assert billing.net(people) == 450_000 - Decision.objects.get().relief


def test_a_correction_issued_during_a_decision_is_credited_once(people):
    billing.issued(people)
    filed, customer = billing.dispute(people), people.owner.user.customer
    billing.correct(("13:00", "13:15", 106))
    tokens = [each.token for each in ledger.offered(customer.pk, None, make.NOW)]
    seen = decisions.preview(filed, Outcome.ADJUSTED, 0, make.NOW).seen
    done = at_once(
        partial(ledger.issue, billing.second_staff(), customer, None, tokens, make.NOW),
        partial(decisions.decide, people.staff.user, filed, Outcome.ADJUSTED, 0, seen, Message("Fair."), make.NOW),
    )
    assert (done.count(None), billing.net(people)) == (1, 375_000)
