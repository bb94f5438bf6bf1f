"""The jobs that work out deviation, offset and intertie charges."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet

from ftc.charges.inputs import span
from ftc.settlement import operations
from ftc.settlement.deviation import alerts
from ftc.settlement.deviation import sources as deviation
from ftc.settlement.deviation.rules import hours
from ftc.settlement.intertie import sources as intertie
from ftc.settlement.models import Charge
from ftc.settlement.offset import sources as offset
from ftc.settlement.queries import DEVIATION, FAN_OUT, INTERTIE, OFFSET
from ftc.settlement.results import SettlementKind
from portal.billing.jobs import AreaJob, Payload, ResourceJob, Spans
from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.records import queries as records
from portal.records.changes import Changes
from portal.records.models import ReadingBlock, Resource


class DeviationJob(ResourceJob):
    name, fan_out = DEVIATION, FAN_OUT
    tables = ("resources", "tags", "terminations", "orders", "meter", "targets", "waivers", "prices", "tariff")

    def account(self, resource: Resource) -> str:
        return resource.name

    def reached(self, payload: Payload) -> QuerySet[Resource]:
        """A price can change only the hours that are flagged already, but a tariff value can flag others."""
        if "tariff" in payload["tables"]:
            return Resource.objects.all()
        whole = MinuteRange(payload["spans"][0][0], payload["spans"][-1][1])
        return Resource.objects.filter(name__in=_charges(SettlementKind.DEVIATION, whole).values("subject"))

    def needed(self, payloads: dict[int, Payload], changes: Changes) -> list[int]:
        later = [pk for pk, payload in payloads.items() if self.due_at(payload, changes)]
        if len(later) == len(payloads):
            return later
        # A resource whose readings have all been voided still has charges to bring to nothing.
        metered = ReadingBlock.objects.filter(source=records.BPA, resource=OuterRef("pk"))
        charged = Charge.objects.filter(kind=SettlementKind.DEVIATION, subject=OuterRef("name"))
        judged = Resource.objects.filter(Exists(metered) | Exists(charged), pk__in=payloads.keys() - later)
        return [*later, *judged.values_list("pk", flat=True)]

    def due_at(self, payload: Payload, changes: Changes) -> datetime | None:
        """A feed's change to only the hour in progress waits for its end, so that a live feed makes one job an hour."""
        hour = clock.floor_to(clock.down(changes.at), clock.HOUR)
        waits = changes.from_feed and payload["spans"] == [[hour, hour + clock.HOUR]]
        return clock.instant(hour + clock.HOUR) if waits else changes.end_of_minute()

    def compute(self, resource: Resource, spans: Spans, tables: Sequence[str], now: datetime) -> None:
        tariff = records.tariff()
        reach = hours.reach(tariff)  # how far a run of hours can carry a change, in either direction
        for start, stop in clock.union((start - reach, stop + reach) for start, stop in spans):
            for frame in _days(resource, start, stop):
                stored = _charges(SettlementKind.DEVIATION, frame).filter(subject=resource.name)
                operations.sync(stored, deviation.deviations(resource, frame, tariff), tables, now)
        if spans[-1][1] >= clock.down(now) - reach:
            alerts.warn(resource, tariff, now)


class OffsetJob(AreaJob):
    name, tables = OFFSET, ("offsets", "demand")

    def compute(self, spans: Spans, tables: Sequence[str], now: datetime) -> None:
        frames, period = [MinuteRange(*each) for each in spans], ("simulated", "start_at", "stop_at")
        amounts = {(row.simulated, row.start_at, row.stop_at): row for each in frames for row in offset.offsets(each)}
        # An amount that was voided still has its shares to bring to nothing.
        shared = {
            key for each in frames for key in _charges(SettlementKind.OFFSET, each).values_list(*period).distinct()
        }
        for key in sorted({*amounts, *shared}):
            stored = Charge.objects.filter(kind=SettlementKind.OFFSET, **dict(zip(period, key, strict=True)))
            operations.sync(stored, offset.shares(amounts[key]) if key in amounts else (), tables, now)


class IntertieJob(AreaJob):
    name, tables = INTERTIE, ("transactions", "conditions", "prices", "tariff")

    def compute(self, spans: Spans, tables: Sequence[str], now: datetime) -> None:
        tariff, days = records.tariff(), set()
        for start, stop in spans:
            days.update(intertie.transaction_days(start, stop))
            # A day that no transaction reaches any more still has its charges to bring to nothing.
            stored = _charges(SettlementKind.INTERTIE, MinuteRange(start, stop)).values_list("start_at", flat=True)
            days.update(MinuteRange(clock.down(at), clock.down(at) + clock.DAY) for at in stored.distinct())
        for day in sorted(days, key=lambda each: each.start):
            operations.sync(_charges(SettlementKind.INTERTIE, day), intertie.failures(day, tariff), tables, now)


def _charges(kind: SettlementKind, frame: MinuteRange) -> QuerySet[Charge]:
    start, stop = span(frame)
    return Charge.objects.filter(kind=kind, start_at__lt=stop, stop_at__gt=start)


def _days(resource: Resource, start: int, stop: int) -> list[MinuteRange]:
    """Return the days of those minutes that have readings, or that have a charge although their readings are gone."""
    frames = deviation.metered_days(resource, start, stop)
    first, last = map(clock.down, resource.tenure.span)
    standing = _charges(SettlementKind.DEVIATION, MinuteRange(max(start, first), min(stop, last))).filter(
        subject=resource.name, current__rows__gt=0
    )
    unmetered = {
        day for day in standing.values_list("start_at", "stop_at") if not any(each.overlaps(*day) for each in frames)
    }
    return frames + [MinuteRange(*map(clock.down, day)) for day in sorted(unmetered)]
