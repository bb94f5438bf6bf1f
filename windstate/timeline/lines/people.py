"""What only a customer's own people see: its alerts, who saw them, and its notes. The gate gives staff none."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from django.db.models import Q, QuerySet
from django.utils.text import capfirst

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.notes import queries
from portal.notes.models import Note
from portal.notify.callouts.models import Alert, Cause
from portal.records.models import Resource
from windstate.engine.alerts import ORDER_KEY
from windstate.engine.models import Alert as OrderAlert
from windstate.timeline.entries import Entry, Kind, lapse
from windstate.timeline.incidents import Incident


def alerts_of(user: User, plants: Sequence[Resource]) -> QuerySet[Alert]:
    """Return the real alerts about those plants, and those about their customers as a whole."""
    its = Q(resource__in=plants) | Q(resource=None, customer__in={plant.customer_id for plant in plants})
    rows = gate.visible(user, Alert).filter(its, is_drill=False).select_related("resource", "seen_by")
    return rows.prefetch_related("calls__user", "calls__channel").order_by("raised_at", "pk")


def alerts_during(user: User, plants: Sequence[Resource], incident: Incident, stop: datetime) -> QuerySet[Alert]:
    """Return the alerts that were raised for an incident, or while it ran, except those for other orders."""
    # An order that is given well ahead raises its alert then.
    span = min([incident.start, *(order.fact("").given_at for order in incident.orders)]), stop
    its = {order.pk for order in incident.orders}
    told = gate.visible(user, OrderAlert).filter(resource__in=plants, at__range=span, order__isnull=False)
    others = [f"{ORDER_KEY}{pk}" for pk, order_id in told.values_list("pk", "order") if order_id not in its]
    rows = alerts_of(user, plants).filter(Q(ended_at=None) | Q(ended_at__gt=incident.start), raised_at__range=span)
    return rows.exclude(cause=Cause.ORDER, key__in=others)


def alerts(every: Iterable[Alert], now: datetime) -> Iterator[Entry]:
    """Yield each alert, and who had marked it Seen by `now`."""
    for alert in every:
        plant, raised_at = alert.resource.name if alert.resource else "", alert.raised_at
        made = (call for call in alert.calls.all() if call.at <= now)
        calls = ", then ".join(f"{call.callee} at {clock.time_near_text(call.at, raised_at)}" for call in made)
        seen_at = alert.seen_at if alert.seen_at and alert.seen_at <= now else None
        is_on = not (alert.ended_at and alert.ended_at <= now)
        yield Entry(
            raised_at,
            Kind.ALERT,
            plant,
            capfirst(alert.text.removeprefix(f"{plant}: ")),
            f"Call-out to {calls}." if calls else "Nobody was called.",
            flag="" if seen_at else "Not seen yet" if is_on else "Not seen",
            # An order and a missing ACK stand on lines of their own, so their alerts add nothing once they are seen.
            stands=is_on and not (seen_at and alert.cause in (Cause.ORDER, Cause.ACK)),
        )
        if seen_at:
            about = f"{alert.get_cause_display()}, raised at {clock.time_near_text(raised_at, seen_at)}."
            yield Entry(seen_at, Kind.SEEN, plant, f"By {alert.seen_by} after {lapse(raised_at, seen_at)}", about)


def notes_of(user: User, plants: Sequence[Resource], start: datetime, stop: datetime) -> list[Note]:
    return [note for note in queries.between(user, start, stop) if any(map(note.is_about, plants))]


def notes(every: Iterable[Note]) -> Iterator[Entry]:
    for note in every:
        yield Entry(
            note.at, Kind.NOTE, note.plant, note.text, f"{capfirst(note.provenance)}.", link=note.get_absolute_url()
        )
