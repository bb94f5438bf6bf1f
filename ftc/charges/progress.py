"""A charge whose orders are not over. Its version judges them to their end, but a minute to come is not missing."""

from dataclasses import dataclass, replace
from datetime import datetime

from django.db.models import QuerySet

from ftc.charges.models import Charge, Outcome, Version
from ftc.rules.assessment import Assessment
from portal.core import clock
from portal.core.units import NONE


@dataclass(frozen=True, slots=True)
class Progress:
    outcome: Outcome
    missing_minutes: int


def so_far(assessment: Assessment, now: datetime) -> Assessment:
    """Leave out the minutes whose readings are not yet due. That changes no dollar."""
    due, every = _due(now), assessment.minutes
    if assessment.frame.stop <= due:
        return assessment
    minutes = every.between(0, int(every.minute[every.reading != NONE].max(initial=due - 1)) + 1)
    parts = ((each, minutes.between(each.start, each.start + clock.INTERVAL)) for each in assessment.intervals)
    intervals = (replace(each, missing_minutes=int(its.missing.sum())) for each, its in parts if its.judged.any())
    return replace(assessment, minutes=minutes, intervals=tuple(intervals))


def of(version: Version, now: datetime) -> Progress:
    outcome = Outcome(version.outcome)
    if not version.missing_minutes or clock.down(version.stop_at) <= _due(now):
        return Progress(outcome, version.missing_minutes)
    elapsed = so_far(version.assessment(), now)
    if outcome is Outcome.INCOMPLETE and not elapsed.missing_minutes:
        outcome = Outcome.COMPLIED if elapsed.intervals else Outcome.NOT_JUDGED
    return Progress(outcome, elapsed.missing_minutes)


def unfinished(charges: QuerySet[Charge], now: datetime) -> dict[Version, Progress]:
    """Return the progress of each of those charges whose stored figures count minutes that are not yet due."""
    running = charges.filter(current__stop_at__gt=clock.instant(_due(now)), current__missing_minutes__gt=0)
    versions = Version.objects.filter(pk__in=running.values("current")).defer("inputs")
    return {version: of(version, now) for version in versions}


def is_never_enforced(assessment: Assessment, index: int) -> bool:
    """Return whether that order has ended, or will end, with no level in force from its FTC Window on."""
    order = assessment.orders[index]
    in_window = assessment.minutes.between(assessment.windows[index], clock.down(order.stop))
    return not (order.is_open or in_window.judged.any())


def _due(now: datetime) -> int:
    """Return the first minute whose reading is not yet due. The minute just ended may still be on its way."""
    return clock.down(now) - 1
