"""What each plant was sent lately, from the hourly summaries of its signals."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from portal.core import clock, signals
from portal.core.facts import Signal
from portal.records.models import SentHour
from portal.records.queries import CLOCK_SKEW
from windstate.engine.models import Event
from windstate.rules import sent
from windstate.rules.sent import Told

# A feed repeats held values at least once a minute, so a longer silence means that the link is lost.
SILENT_AFTER = timedelta(seconds=90)


@dataclass(frozen=True, slots=True)
class Heard:
    """One plant's signals in this clock hour and the last."""

    rows: list[Signal]  # their turning points
    now: datetime
    at: datetime  # when it was last heard

    @property
    def held(self) -> Signal:
        return signals.held_at(self.rows[-1], self.now)

    @property
    def told(self) -> Told | None:
        return sent.told(self.held)

    @property
    def fresh_until(self) -> datetime:
        return self.at + SILENT_AFTER

    @property
    def is_fresh(self) -> bool:
        return self.now <= self.fresh_until

    def events(self) -> list[Event]:
        """Return each change of state as an event that is not stored."""
        return [
            Event(at=at, announced_at=at, is_event=True, code=told.state, reason=f"sent as {told.label}")
            for at, told in sent.changes(self.rows)
        ]


def heard(now: datetime, *, as_known: bool = False, **lookups: Any) -> dict[int, Heard]:
    """Return what was heard by each resource that the lookups choose, in one query."""
    hour, until = clock.hour_of(now), now if as_known else now + CLOCK_SKEW
    stored = SentHour.objects.filter(start_at__range=(hour - clock.HOUR * clock.MINUTE, hour), **lookups)
    by_resource: dict[int, list[Signal]] = defaultdict(list)
    for summary in stored.order_by("start_at"):
        by_resource[summary.resource_id] += summary.signals("")
    # A summary leaves out the rows that changed nothing, so a replay takes a plant as heard up to the hour's last row.
    return {
        pk: Heard(so_far, now, min(rows[-1].at, now) if rows[-1].at >= hour <= so_far[-1].at else so_far[-1].at)
        for pk, rows in by_resource.items()
        if (so_far := [row for row in rows if row.at <= until])
    }
