"""A billed charge, and short ways to correct, dispute and decide it.

RIDGE runs 12 MW over its limit from 13:00 to 13:45, at $500/MWh: $100 a minute, $1,500 an interval and $4,500 in all.
"""

from datetime import timedelta

from django.core import mail

from portal.accounts import operations as accounts
from portal.accounts.models import User
from portal.billing.disputes import decisions, operations
from portal.billing.disputes.models import Outcome
from portal.billing.disputes.thread import Message
from portal.billing.kinds import KINDS
from portal.billing.statements import queries
from portal.jobs import queue
from tests.support import make
from tests.support.portal import approve_holds, assess, issue, standing

A, B, C = (f"2025-06-10T20:{minute}Z" for minute in ("00", "15", "30"))
INDEX = make.prices(("00:00", "23:00", 40))


def limit(start="13:00", stop="13:45", name="L1", mw=100, **more):
    return make.order(name, "12:00", (start, stop, mw), **more)


def charge(midc=INDEX):
    resources = make.resource(), make.resource("VALE", "Vale Power")
    assess(*resources, limit(), meter=make.readings(("12:00", "16:00", 112)), midc=midc)
    return standing()[0]


def issued(people):
    made = charge()
    issue(people.staff.user)
    return made


def correct(*spans):
    assess(meter=make.readings(*spans))
    approve_holds()


def later(days):
    return make.NOW + timedelta(days=days)


def dispute(people, keys=(A, B, C), cents=None, files=(), item=None, now=make.NOW):
    message = Message("Our meter disagrees.", files)
    return operations.file(
        people.owner.user, KINDS["ftc"], item or standing()[0].pk, keys, "meter", cents, message, now
    )


def act(person, about, step, text="Some words.", now=make.NOW, files=()):
    event = operations.act(person.user, about, step, Message(text, files), now)
    about.refresh_from_db()
    return event


def second_staff():
    if not User.objects.filter(username="second").exists():
        accounts.add_user("second", "staff", None, make.NOW, "second@example.test")
    return User.objects.get(username="second")


def decide(people, about, outcome, relief=0, now=make.NOW, approved=True, reason="For good reasons."):
    seen = decisions.preview(about, Outcome(outcome), relief, now).seen
    event = decisions.decide(people.staff.user, about, Outcome(outcome), relief, seen, Message(reason), now)
    about.refresh_from_db()
    if about.proposal_id and approved:
        event = decisions.approve(second_staff(), about, about.proposal_id, now)
        about.refresh_from_db()
    return event


def net(people, person="owner"):
    """Cents billed to date, from a ledger that must add up."""
    user = getattr(people, person).user
    totals = queries.totals(user, user.customer)
    assert totals.unbalanced == []
    return totals.net


def emails():
    """Those sent since the last call."""
    queue.run_due()
    sent, mail.outbox[:] = list(mail.outbox), []
    return sent


def readers():
    return sorted(each.to[0].partition("@")[0] for each in emails())
