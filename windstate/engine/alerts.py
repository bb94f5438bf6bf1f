"""What is said of a new state, an order, an unknown target and a lost feed. `portal.notify.callouts` sends it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet, prefetch_related_objects
from django.urls import reverse

from portal.accounts import gate, installation
from portal.accounts.models import CUSTOMER_ROLES, MANAGING_ROLES, Customer, Role, User
from portal.core import clock, facts, units
from portal.live import pulse
from portal.notify import mail
from portal.notify.callouts import letters
from portal.notify.callouts import operations as callouts
from portal.notify.callouts.models import Alert as CustomerAlert
from portal.notify.callouts.models import Call, Cause
from portal.notify.callouts.queries import standing
from portal.records.models import Order, Resource
from portal.records.queries import batches
from windstate.engine import order_alerts, queries
from windstate.engine.models import Alert, Event
from windstate.rules import limits, sent
from windstate.rules.states import State
from windstate.rules.targets import Plant

NO_TARGET = "A Limit is on. Your target is not known here: follow your link"
ORDER_KEY, NO_TARGET_KEY = "order ", "no target "  # each is followed by the id of the engine's own Alert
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


def subscribers() -> QuerySet[User]:
    wants = Q(alert_choice__by_email=True) | Q(alert_choice=None, role=Role.OPERATOR)
    return User.objects.filter(wants, role__in=[*CUSTOMER_ROLES, *MANAGING_ROLES])


def order_text(order: Order, now: datetime, *, live: bool = False) -> str:
    return fact_text(order.fact(order.resource.name), now, live=live)


def fact_text(fact: facts.Order, now: datetime, *, live: bool = False) -> str:
    """Describe the order's next three steps that are not over. A `live` page has one decimal, on the safe side."""
    rounded = units.live_mw_up if fact.kind is facts.OrderKind.REDISPATCH_UP else units.live_mw_down
    written = rounded if live else units.mw_text
    ahead = [step for step in fact.steps if not step.stop or step.stop > now][:3]
    steps = (
        f"{written(step.kw)} from {clock.time_near_text(step.start.replace(second=0, microsecond=0), now)}"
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
    subject = f"{what}: {event.state.label} at {_time(event.at)}"
    letters.email(_area_readers(event.simulated), subject, _body(body), now, simulated=event.simulated)


def orders_added(orders: Iterable[Order], now: datetime) -> None:
    """Alert people to new orders. An order that has already ended gives no alert."""
    current = [order for order in orders if order.stop_at > now]
    if not current:
        return
    rows = [Alert(resource=order.resource, order=order, at=now) for order in current]
    Alert.objects.bulk_create(rows, batch_size=500)
    prefetch_related_objects([order.resource for order in current], "customer")
    texts, shares = {order: order_text(order, now) for order in current}, order_alerts.group_shares(current, now)

    def write(its: Sequence[Order]) -> tuple[str, str]:
        lines = [f"{texts[order]} (order {order.name})" for order in its[:50]]
        if shares.intersection(its[:50]):
            lines.append(_SHARES_MOVE)
        return texts[its[0]] if len(its) == 1 else f"{len(its):,} new dispatch orders", _body(*lines)

    found = [
        about(order.resource, Cause.ORDER, f"{ORDER_KEY}{row.pk}", texts[order], detail=f"Order {order.name}.")
        for row, order in zip(rows, current, strict=True)
    ]
    letters.email_by_plant(subscribers(), current, write, now, callouts.raise_alerts(found, now))


def about(plant: Resource, cause: Cause, key: str, text: str, **more: Any) -> CustomerAlert:
    """Return an unsaved alert that leads to the plant's page."""
    path = reverse("advisor-plant", args=[plant.name])
    return CustomerAlert(customer=plant.customer, resource=plant, cause=cause, key=key, text=text, path=path, **more)


def end_past_orders(now: datetime) -> None:
    """End the alerts of orders that are over, released or voided, or that have since had a newer alert."""
    if not (keys := list(standing(Cause.ORDER).filter(key__startswith=ORDER_KEY).values_list("key", flat=True))):
        return
    pks = {int(key.removeprefix(ORDER_KEY)): key for key in keys}
    newer = Alert.objects.filter(order=OuterRef("order"), pk__gt=OuterRef("pk"))
    for batch in batches(pks):
        in_force = Alert.objects.filter(~Exists(newer), pk__in=batch, order__stop_at__gt=now)
        if over := set(batch) - set(in_force.values_list("pk", flat=True)):
            callouts.end(standing(Cause.ORDER).filter(key__in=[pks[pk] for pk in over]), now)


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
    simulated = all(alert.resource.customer.simulated for alert in found)
    subject = f"{state.label}: no target is known for {', '.join(alert.resource.name for alert in found)}"
    advice = "Touchline gives no order, and so no charge, for those minutes. It gives the order once it has the data."
    closing = f"See each plant at {mail.link(reverse('advisor-fleet'))}"
    letters.email(gate.managers(), subject, "\n".join([*causes, "", advice, closing]), now, simulated=simulated)


def states_sent(latest: Mapping[Resource, facts.Signal], now: datetime) -> None:
    """Tell each plant's people of the state that it has just been sent, and once an hour of a Limit with no target."""
    recent = {plant: row for plant, row in latest.items() if now - row.at <= _NEWS}
    news = [_Sent(plant, row, told) for plant, row in recent.items() if (told := sent.told(row))]
    letters.email_by_plant(subscribers(), news, _write_sent, now)
    if lacking := [each for each in news if each.told.state.is_limit and each.row.dec_target_kw is None]:
        this_hour = Alert.objects.filter(at__gte=clock.hour_of(now), unknown_from__isnull=False)
        alerted = set(this_hour.values_list("resource", flat=True))
        found = [Alert(resource=e.resource, at=now, unknown_from=now) for e in lacking if e.resource.pk not in alerted]
        _tell_of_no_target(found, now)


def _write_sent(its: Sequence[_Sent]) -> tuple[str, str]:
    lines = [f"{each.resource.name} was sent {each.told.label} at {_time(each.row.at)}" for each in its]
    return f"Wind state: {its[0].told.label} at {_time(its[0].row.at)}", _body(*lines, its[0].told.meaning)


def _tell_of_no_target(rows: Sequence[Alert], now: datetime) -> None:
    Alert.objects.bulk_create(rows)
    until = clock.hour_of(now) + clock.HOUR * clock.MINUTE
    found = [
        about(row.resource, Cause.ORDER, f"{NO_TARGET_KEY}{row.pk}", unknown_text(row), until=until) for row in rows
    ]
    letters.email_by_plant(subscribers(), rows, _write_no_target, now, callouts.raise_alerts(found, now))
    pulse.beat()


def _write_no_target(its: Sequence[Alert]) -> tuple[str, str]:
    lines = [unknown_text(alert) for alert in its]
    return lines[0] if len(its) == 1 else f"{len(its):,} plants: {NO_TARGET}", _body(*lines)


def unknown_text(alert: Alert) -> str:
    later = f", from {_time(alert.unknown_from)}" if alert.unknown_from and alert.unknown_from > alert.at else ""
    return f"{alert.resource.name}{later}: {NO_TARGET}"


def feed_lost(simulated: bool, subject: str, body: str, now: datetime) -> None:
    """Call out each customer with a wind plant that follows that area, and email the others who must know."""
    kinds = [is_demo for is_demo, area in queries.areas().items() if area.simulated == simulated]
    followers = Customer.objects.filter(pk__in=queries.wind_plants().values("customer"), simulated__in=kinds)
    what = {"cause": Cause.FEED, "key": _feed_key(simulated), "path": reverse("advisor-area")}
    detail = "The wind state is not known here, and this is no all-clear. Follow your link and BPA's dispatcher."
    found = [CustomerAlert(customer=each, text=subject, detail=detail, **what) for each in followers]
    feed_changed(simulated, subject, body, now, callouts.raise_alerts(found, now))


def end_lost_feed(simulated: bool, now: datetime) -> None:
    callouts.end(standing(Cause.FEED).filter(key=_feed_key(simulated)), now)


def feed_changed(simulated: bool, subject: str, body: str, now: datetime, calls: Iterable[Call] = ()) -> None:
    """Send news of the feed. Staff must mend a real one, so they hear of it even if they take no other alerts."""
    staff = () if simulated else gate.managers()
    letters.email({*_area_readers(simulated), *staff}, subject, _body(body), now, simulated=simulated, calls=calls)


def _feed_key(simulated: bool) -> str:
    return "simulated reserves" if simulated else "reserves"


def _area_readers(simulated: bool) -> QuerySet[User]:
    return subscribers().exclude(customer__simulated=False) if simulated else subscribers()


def _time(at: datetime) -> str:
    return clock.wall(at, "%H:%M %Z")


def _body(*lines: str) -> str:
    closing = (
        f"Email can be late. What applies now is at {mail.link(reverse('advisor'))}",
        f"To stop these alerts: {mail.link(reverse('advisor-alerts'))}",
    )
    return "\n".join([*lines, "", *closing])
