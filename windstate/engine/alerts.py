"""Emails about a new state, an order that needs action, an unknown target and a lost feed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple, TypeVar

from django.db.models import Q, QuerySet
from django.urls import reverse

from portal.accounts import gate, installation
from portal.accounts.models import CUSTOMER_ROLES, MANAGING_ROLES, Customer, Role, User
from portal.core import clock, facts, units
from portal.live import pulse
from portal.notify import mail
from portal.records.models import Order, Resource
from windstate.engine import order_alerts, queries
from windstate.engine.models import Alert, Event
from windstate.rules import limits, sent
from windstate.rules.states import State
from windstate.rules.targets import Plant

NO_TARGET = "A Limit is on. Your target is not known here: follow your link"
_ESTIMATE = "This is an estimate, and gives no order. Follow your link."
_SHARES_MOVE = "A level in a group moves with the members' output. Small moves give no alert, so follow your link."
_NEWS = timedelta(minutes=5)  # an older signal is history
_ASKS = {
    facts.OrderKind.CURTAILMENT: "a tag is curtailed to",
    facts.OrderKind.LIMIT: "limited to",
    facts.OrderKind.REDISPATCH_DOWN: "redispatched down to",
    facts.OrderKind.REDISPATCH_UP: "redispatched up to",
    facts.OrderKind.LOAD_SHED: "shed load to",
}


class _Sent(NamedTuple):
    resource: Resource
    row: facts.Signal
    told: sent.Told


_News = TypeVar("_News", Order, Alert, _Sent)


def subscribers() -> QuerySet[User]:
    wants = Q(alert_choice__by_email=True) | Q(alert_choice=None, role=Role.OPERATOR)
    return User.objects.filter(wants, role__in=[*CUSTOMER_ROLES, *MANAGING_ROLES])


def order_text(order: Order, now: datetime) -> str:
    """Describe the order's next three steps that are not over."""
    fact = order.fact(order.resource.name)
    ahead = [step for step in fact.steps if not step.stop or step.stop > now][:3]
    steps = (
        f"{units.mw_text(step.kw)} from {clock.time_near_text(step.start.replace(second=0, microsecond=0), now)}"
        for step in ahead
    )
    return f"{fact.resource}: {_ASKS[fact.kind]} {', then '.join(steps)}"


def state_changed(event: Event, now: datetime) -> None:
    when = clock.moment_text(event.at)
    body = f"The wind state became {event.state.label} at {when}: {event.reason}.\n{event.state.meaning}"
    what = "Wind state"
    if installation.is_own():
        what = "Estimated wind state"
        body = f"From the reserves, we compute {event.state.label} at {when}: {event.reason}.\n{_ESTIMATE}"
    elif event.state.is_limit and now - event.at > queries.MOST_LAG:
        body += f"\nTouchline learned of it late, at {_time(now)}. Its orders count from then."
    subject = f"{_label(event.simulated)}{what}: {event.state.label} at {_time(event.at)}"
    mail.send(_area_readers(event.simulated), subject, f"{body}\n\n{_closing()}", now)


def orders_added(orders: Iterable[Order], now: datetime) -> None:
    """Alert people to new orders. An order that has already ended gives no alert."""
    current = [order for order in orders if order.stop_at > now]
    Alert.objects.bulk_create(
        (Alert(resource=order.resource, order=order, at=now) for order in current), batch_size=500
    )
    for customer, its, users in _readers(current):
        lines = [f"{order_text(order, now)} (order {order.name})" for order in its[:50]]
        if any(order_alerts.is_group_share(order, now) for order in its[:50]):
            lines.append(_SHARES_MOVE)
        subject = order_text(its[0], now) if len(its) == 1 else f"{len(its):,} new dispatch orders"
        mail.send(users, _label(customer.simulated) + subject, "\n".join([*lines, "", _closing()]), now)


def targets_unknown(plants: dict[Resource, Plant], state: State, at: datetime, now: datetime) -> None:
    """Tell operators which plants a Limit gives no order, and staff why. Each plant is named once an hour."""
    rows, causes, found = {row.name: row for row in plants}, [], []
    this_hour = Alert.objects.filter(at__gte=clock.hour_of(now), unknown_from__gte=clock.hour_of(at))
    told = set(this_hour.values_list("resource", flat=True))
    for pool in queries.pools(plants, at):
        members = [rows[plant.resource.name] for plant in pool if rows[plant.resource.name].pk not in told]
        gaps = [
            (start, f"{plant.resource.name} has no {name} from {_time(start)} to {_time(stop)}.")
            for plant in (pool if members else ())
            for name, spans in limits.missing(plant, state, at).items()
            for start, stop in spans
        ]
        if gaps:
            found += [Alert(resource=row, at=now, unknown_from=min(gaps)[0]) for row in members]
            causes += [cause for _, cause in gaps]
            if len(pool) > 1:
                causes.append(f"So no member of {pool[0].group(at)} has a target then.")
    if not found:
        return
    _tell_of_no_target(found, now)
    label = _label(all(alert.resource.customer.simulated for alert in found))
    subject = f"{label}{state.label}: no target is known for {', '.join(alert.resource.name for alert in found)}"
    advice = "Touchline gives no order, and so no charge, for those minutes. It gives the order once it has the data."
    closing = f"See each plant at {mail.link(reverse('advisor-fleet'))}"
    mail.send(gate.managers(), subject, "\n".join([*causes, "", advice, closing]), now)


def states_sent(latest: Mapping[Resource, facts.Signal], now: datetime) -> None:
    """Tell each plant's people of the state that it has just been sent, and once an hour of a Limit with no target."""
    recent = {plant: row for plant, row in latest.items() if now - row.at <= _NEWS}
    news = [_Sent(plant, row, told) for plant, row in recent.items() if (told := sent.told(row))]
    for customer, its, users in _readers(news):
        lines = [f"{each.resource.name} was sent {each.told.label} at {_time(each.row.at)}" for each in its]
        subject = f"{_label(customer.simulated)}Wind state: {its[0].told.label} at {_time(its[0].row.at)}"
        mail.send(users, subject, "\n".join([*lines, its[0].told.meaning, "", _closing()]), now)
    if lacking := [each for each in news if each.told.state.is_limit and each.row.dec_target_kw is None]:
        this_hour = Alert.objects.filter(at__gte=clock.hour_of(now), unknown_from__isnull=False)
        alerted = set(this_hour.values_list("resource", flat=True))
        found = [Alert(resource=e.resource, at=now, unknown_from=now) for e in lacking if e.resource.pk not in alerted]
        _tell_of_no_target(found, now)


def _tell_of_no_target(found: Sequence[Alert], now: datetime) -> None:
    Alert.objects.bulk_create(found)
    for customer, its, users in _readers(found):
        lines = [unknown_text(alert) for alert in its]
        subject = lines[0] if len(its) == 1 else f"{len(its):,} plants: {NO_TARGET}"
        mail.send(users, _label(customer.simulated) + subject, "\n".join([*lines, "", _closing()]), now)
    pulse.beat()


def unknown_text(alert: Alert) -> str:
    later = f", from {_time(alert.unknown_from)}" if alert.unknown_from and alert.unknown_from > alert.at else ""
    return f"{alert.resource.name}{later}: {NO_TARGET}"


def feed_changed(simulated: bool, subject: str, body: str, now: datetime) -> None:
    """Send news of the feed. Staff must mend a real one, so they hear of it even if they take no other alerts."""
    staff = () if simulated else gate.managers()
    mail.send({*_area_readers(simulated), *staff}, _label(simulated) + subject, f"{body}\n\n{_closing()}", now)


def _area_readers(simulated: bool) -> QuerySet[User]:
    return subscribers().exclude(customer__simulated=False) if simulated else subscribers()


def _readers(news: Sequence[_News]) -> Iterator[tuple[Customer, tuple[_News, ...], list[User]]]:
    """Group each customer's news by the subscribers who may know just that part of it."""
    by_customer = defaultdict(list)
    for each in news:
        by_customer[each.resource.customer].append(each)
    readers = list(subscribers()) if by_customer else []
    for customer, all_its in by_customer.items():
        by_news = defaultdict(list)
        for user in readers:
            if theirs := tuple(each for each in all_its if gate.acts_for(user, customer.pk, each.resource.name)):
                by_news[theirs].append(user)
        yield from ((customer, its, users) for its, users in by_news.items())


def _time(at: datetime) -> str:
    return clock.wall(at, "%H:%M %Z")


def _label(simulated: bool) -> str:
    return "[Simulated] " if simulated else ""


def _closing() -> str:
    return (
        f"Email can be late. What applies now is at {mail.link(reverse('advisor'))}\n"
        f"To stop these alerts: {mail.link(reverse('advisor-alerts'))}"
    )
