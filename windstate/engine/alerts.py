"""One email for each new state, and one for each batch of new orders, to those who want them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from django.db.models import Q, QuerySet
from django.urls import reverse

from portal import mail
from portal.accounts import gate
from portal.accounts.models import CUSTOMER_ROLES, Role, User
from portal.core import clock, facts, units
from portal.records.models import Order
from windstate.engine.models import Event

_ASKS = {
    facts.OrderKind.CURTAILMENT: "a tag is curtailed to",
    facts.OrderKind.LIMIT: "limited to",
    facts.OrderKind.REDISPATCH_DOWN: "redispatched down to",
    facts.OrderKind.REDISPATCH_UP: "redispatched up to",
    facts.OrderKind.LOAD_SHED: "shed load to",
}


def subscribers() -> QuerySet[User]:
    wants = Q(alert_choice__by_email=True) | Q(alert_choice=None, role=Role.OPERATOR)
    return User.objects.filter(wants, role__in=[*CUSTOMER_ROLES, Role.STAFF])


def order_text(order: Order, now: datetime) -> str:
    """Its next three steps that are not over."""
    fact = order.fact(order.resource.name)
    ahead = [step for step in fact.steps if not step.stop or step.stop > now][:3]
    steps = (f"{units.mw_text(step.kw)} from {clock.wall(step.start, '%H:%M %Z')}" for step in ahead)
    return f"{fact.resource}: {_ASKS[fact.kind]} {', then '.join(steps)}"


def state_changed(event: Event, now: datetime) -> None:
    users = subscribers().exclude(customer__simulated=False) if event.simulated else subscribers()
    when = clock.wall(event.at, "%H:%M:%S %Z on %b %-d")
    body = f"The wind state became {event.state.label} at {when}: {event.reason}.\n{event.state.meaning}"
    subject = f"{_label(event.simulated)}Wind state: {event.state.label} at {clock.wall(event.at, '%H:%M %Z')}"
    mail.send(users, subject, f"{body}\n\n{_closing()}", now)


def orders_added(orders: Iterable[Order], now: datetime) -> None:
    """An order that has already ended is history, and gives no alert."""
    by_customer = defaultdict(list)
    for order in orders:
        if order.stop_at > now:
            by_customer[order.resource.customer].append(order)
    readers = list(subscribers()) if by_customer else []
    for customer, all_its in by_customer.items():
        by_orders = defaultdict(list)
        for user in readers:
            if theirs := tuple(order for order in all_its if gate.acts_for(user, customer.pk, order.resource.name)):
                by_orders[theirs].append(user)
        for its, users in by_orders.items():
            lines = [f"{order_text(order, now)} (order {order.name})" for order in its[:50]]
            subject = order_text(its[0], now) if len(its) == 1 else f"{len(its):,} new dispatch orders"
            mail.send(users, _label(customer.simulated) + subject, "\n".join([*lines, "", _closing()]), now)


def _label(simulated: bool) -> str:
    return "[Simulated] " if simulated else ""


def _closing() -> str:
    return (
        f"Email can be late. What applies now is at {mail.link(reverse('advisor'))}\n"
        f"To stop these alerts: {mail.link(reverse('advisor-alerts'))}"
    )
