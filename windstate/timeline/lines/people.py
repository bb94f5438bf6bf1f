"""What only a customer's own people see: its alerts, who saw them, and its notes. The gate gives staff none."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from django.db.models import Q, QuerySet

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.notes import queries
from portal.notes.models import Note
from portal.notify.callouts.models import Alert
from portal.records.models import Resource
from windstate.timeline.entries import Entry, Kind, lapse


def alerts_of(user: User, plants: Sequence[Resource]) -> QuerySet[Alert]:
    """Return the real alerts about those plants, and those about their customers as a whole."""
    its = Q(resource__in=plants) | Q(resource=None, customer__in={plant.customer_id for plant in plants})
    rows = gate.visible(user, Alert).filter(its, is_drill=False).select_related("resource", "seen_by")
    return rows.prefetch_related("calls__user", "calls__channel").order_by("raised_at", "pk")


def alerts(every: Iterable[Alert], now: datetime) -> Iterator[Entry]:
    """Yield each alert, and who had marked it Seen by `now`."""
    for alert in every:
        plant, raised_at = alert.resource.name if alert.resource else "", alert.raised_at
        calls = [
            f"{call.callee} at {clock.time_near_text(call.at, raised_at)}"
            for call in alert.calls.all()
            if call.at <= now
        ]
        called = f"Called {', '.join(calls)}." if calls else "Nobody was called."
        text = alert.text.removeprefix(f"{plant}: ")
        stands = not (alert.ended_at and alert.ended_at <= now)
        yield Entry(raised_at, Kind.ALERT, plant, text[:1].upper() + text[1:], called, stands=stands)
        about = f"{alert.get_cause_display()}, raised at {clock.time_near_text(raised_at, alert.seen_at or now)}."
        if alert.seen_at and alert.seen_at <= now:
            by = f"By {alert.seen_by} after {lapse(raised_at, alert.seen_at)}"
            yield Entry(alert.seen_at, Kind.SEEN, plant, by, about)
        else:
            at = min(alert.ended_at or now, now)
            yield Entry(at, Kind.SEEN, plant, "Not seen yet" if stands else "Not seen", about, "caution", stands=stands)


def notes_of(user: User, plants: Sequence[Resource], start: datetime, stop: datetime) -> list[Note]:
    return [note for note in queries.between(user, start, stop) if any(map(note.is_about, plants))]


def notes(every: Iterable[Note]) -> Iterator[Entry]:
    for note in every:
        written = f"{note.provenance[:1].upper()}{note.provenance[1:]}."
        yield Entry(note.at, Kind.NOTE, note.plant, note.text, written, link=note.get_absolute_url())
