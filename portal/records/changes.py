"""What one import did: its counts, its corrections and the spans that it touched."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

from django.dispatch import Signal

from portal.accounts.models import User
from portal.core import clock, codec, facts
from portal.core.clock import Span
from portal.records.models import Correction, Import, Order, Resource

# Sent with `changes` inside the import's transaction, so that a receiver's jobs commit with the data.
records_changed = Signal()
MOST_LAG = timedelta(hours=1)  # a feed's older readings are a backfill


@dataclass(slots=True)
class Tally:
    added: int = 0
    corrected: int = 0
    unchanged: int = 0


@dataclass(frozen=True, slots=True)
class Touched:
    table: str
    resource_id: int | None  # None: it bears on every resource
    span: Span | None  # None: at all times
    corrector: str = ""  # "feed" or "person", if it changed what was stored about the past


@dataclass
class Changes:
    source: str
    at: datetime
    simulated: bool = False
    from_feed: bool = False  # only a feed's samples can move the live wind state
    issue_orders: bool = False  # past reserves are to give the orders that their Limits call for
    tallies: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    touched: list[Touched] = field(default_factory=list)
    corrections: list[Correction] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    samples: list[facts.ReserveSample] = field(default_factory=list)  # new or corrected
    added_orders: list[Order] = field(default_factory=list)
    tightened_orders: list[Order] = field(default_factory=list)  # sent again with a new level, or for longer
    earliest_reading: datetime | None = None  # of those that are new or corrected
    resource_ids: set[int] = field(default_factory=set)  # of every resource that it had rows for
    reopen: bool = False  # a person asks for its orders as sent, even one that takes back a release
    removes: bool = False  # it is a void, so the time that it touched may have no records left
    tag_names: set[str] = field(default_factory=set)  # of the tags whose profile or history it may have changed
    new_states: dict[Resource, facts.Signal] = field(default_factory=dict)  # a last signal that tells another state
    by: User | None = None
    latest_reading: datetime | None = None  # the end of the last new or corrected reading
    reports_from: datetime | None = None  # the time of a feed's earliest new reading or report
    _rewritten: set[Resource | None] = field(default_factory=set)  # those whose past it has corrected

    @cached_property
    def origin(self) -> Import:
        """Return the import. It is made on first use, so that a resend leaves no trace."""
        return Import.objects.create(source=self.source, loaded_at=self.at, by=self.by, reports_from=self.reports_from)

    @property
    def any(self) -> bool:
        return any(tally.added or tally.corrected for tally in self.tallies.values())

    def end_of_minute(self) -> datetime | None:
        """Return the end of this minute, if this is a live feed's post of a few seconds of new readings.

        Many such posts make up a minute, and one calculation can serve them all.
        """
        first, last, minute = self.earliest_reading, self.latest_reading, clock.down(self.at)
        if first and last and self.adds_live_readings and (last - first < clock.MINUTE or clock.down(first) == minute):
            return clock.instant(minute + 1)
        return None

    @cached_property
    def adds_live_readings(self) -> bool:
        """Whether a feed only added recent readings. Ask once they are merged."""
        is_recent = self.earliest_reading is not None and self.at - self.earliest_reading < MOST_LAG
        return self.from_feed and is_recent and not self.corrections and all(t.table == "meter" for t in self.touched)

    def reported(self, at: datetime) -> None:
        if self.from_feed:
            self.reports_from = min(at, self.reports_from or at)

    def finish(self, *, is_telemetry: bool) -> None:
        """Record whether the import is to join a span. Its row was made before all of it was known."""
        implies_orders = any(each.table == "orders" for each in self.touched)
        wanted = self.reports_from if is_telemetry and not implies_orders else None
        if self.origin.reports_from != wanted:
            self.origin.reports_from = wanted
            self.origin.save(update_fields=["reports_from"])

    def touch(self, table: str, resource: Resource | None, span: Span | None) -> None:
        """Note the time that a change bears on. Call this after `correct`, if the change is a correction."""
        rewrites = self.removes or not self._rewritten.isdisjoint([resource, None])
        corrector = ("feed" if self.from_feed else "person") if rewrites else ""
        self.touched.append(Touched(table, resource.pk if resource else None, span, corrector))

    def correct(
        self,
        table: str,
        resource: Resource | None,
        key: str,
        span: Span | None,
        before: object,
        after: object,
        before_origin_id: int,
        row_key: dict[str, object] | None = None,
    ) -> None:
        start, stop = span or (None, None)
        is_release = (
            isinstance(before, facts.Order) and isinstance(after, facts.Order) and before.is_open > after.is_open
        )
        if not (is_release or (start and start >= self.at)):
            self._rewritten.add(resource)
        self.corrections.append(
            Correction(
                table=table,
                resource=resource,
                key=key,
                start_at=start,
                stop_at=stop,
                row_key=codec.plain(row_key or {}),
                before=codec.plain(before),
                after=codec.plain(after),
                before_origin_id=before_origin_id,
                origin=self.origin,
            )
        )
