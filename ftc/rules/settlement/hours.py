"""Each hour's deviation from plan, and the runs of hours that count toward a tier."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ftc.rules.settlement import snapshots
from portal.core import clock
from portal.core import settlement_tariff as parameters
from portal.core.facts import Order, ResourceKind, Tag
from portal.core.frame import Frame
from portal.core.series import Series
from portal.core.settlement_tariff import TIERS, Tier
from portal.core.tariff import Tariff
from portal.core.units import NONE

KW_MINUTES = 60_000  # in a MWh


@dataclass(frozen=True, slots=True)
class Hour:
    """Energy is kW-minutes."""

    start: int
    basis: str  # what the plan is: "ATF value", "Base value" or "dispatch target"
    planned: int
    atf: int
    metered: int
    deviation: int  # positive when the area had to supply energy
    unjudged: str  # why it is not judged, if it is not


@dataclass(frozen=True, slots=True)
class Run:
    tier: Tier
    hours: tuple[Hour, ...]
    needed: int

    @property
    def start(self) -> int:
        return self.hours[0].start

    @property
    def stop(self) -> int:
        return self.hours[-1].start + clock.HOUR

    @property
    def is_flagged(self) -> bool:
        return len(self.hours) >= self.needed

    @property
    def is_positive(self) -> bool:
        return self.hours[0].deviation > 0


def measure(
    kind: ResourceKind,
    tags: Sequence[Tag],
    orders: Sequence[Order],
    readings: Series,
    targets: Series,
    frame: Frame,
    tariff: Tariff,
) -> list[Hour]:
    """Every hour of a frame of whole hours."""
    orders, is_load = [order for order in orders if frame.overlaps(order.start, order.stop)], kind is ResourceKind.LOAD

    def by_hour(values: np.ndarray) -> list[int]:
        sums: list[int] = values.reshape(-1, clock.HOUR).sum(axis=1).tolist()
        return sums

    minutes, ordered = readings.minute_averages(frame.start, frame.stop), np.zeros(len(frame), np.bool_)
    for order in orders:
        for step in order.steps:
            ordered[frame.whole_minutes(step.start, step.stop or order.stop)] = True
    atf = by_hour(snapshots.total(tags, orders, frame, None))
    metered = by_hour(np.where(minutes == NONE, 0, minutes))
    missing, under_order = by_hour(minutes == NONE), by_hour(ordered)
    if is_load:
        in_eim = by_hour(snapshots.total(tags, orders, frame, snapshots.base_moments(frame, tariff)))
        has_plan = [True] * len(atf)
    elif not targets:
        in_eim, has_plan = atf, [False] * len(atf)
    else:
        in_eim = by_hour(targets.minute_averages(frame.start, frame.stop))
        has_plan = (targets.totals(frame.start * 60, 3600, len(atf))[1] == 3600).tolist()

    hours = []
    for index, start in enumerate(range(frame.start, frame.stop, clock.HOUR)):
        basis, planned = "ATF value", atf[index]
        if has_plan[index] and tariff.at(parameters.IN_EIM, start):
            basis, planned = "Base value" if is_load else "dispatch target", in_eim[index]
        unjudged = (
            "a reading is missing" if missing[index] else "it is under a dispatch order" * bool(under_order[index])
        )
        deviation = (metered[index] - planned) * (1 if is_load else -1)
        hours.append(Hour(start, basis, planned, atf[index], metered[index], 0 if unjudged else deviation, unjudged))
    return hours


def thresholds(hour: Hour, tier: Tier, tariff: Tariff) -> tuple[Fraction, Fraction]:
    """In kW-minutes: the share of the ATF value, and the fixed MW."""
    share = Fraction(tariff.at(tier.percent, hour.start)) / 100 * hour.atf
    return share, Fraction(tariff.at(tier.mw, hour.start)) * KW_MINUTES


def tolerance(hour: Hour, tier: Tier, tariff: Tariff) -> Fraction:
    """The largest deviation that does not count for the tier."""
    return (min if tariff.at(parameters.THRESHOLDS, hour.start) == "either" else max)(thresholds(hour, tier, tariff))


def runs(hours: Sequence[Hour], tariff: Tariff) -> Iterator[Run]:
    """From consecutive hours: each tier's runs, long enough or not."""
    deviation, atf = (np.array([getattr(hour, name) for hour in hours], np.int64) for name in ("deviation", "atf"))
    periods = tariff.periods(hours[0].start, hours[-1].start + clock.HOUR) if hours else []
    for tier in TIERS:
        counts = np.zeros(len(hours), np.bool_)
        for start, stop in periods:
            part = slice(*((minute - hours[0].start) // clock.HOUR for minute in (start, stop)))
            counts[part] = _over(np.abs(deviation[part]), atf[part], tier, tariff, start)
        spans = [*clock.runs(counts & (deviation > 0)), *clock.runs(counts & (deviation < 0))]
        for first, last in sorted(spans):
            yield Run(tier, tuple(hours[first:last]), tariff.at(tier.hours, hours[first].start))


def _over(size: clock.Ints, atf: clock.Ints, tier: Tier, tariff: Tariff, minute: int) -> clock.Bools:
    share = Fraction(tariff.at(tier.percent, minute)) / 100
    # As Python's own integers where a share with many decimals could overflow.
    kind = object if max(share.denominator, share.numerator) > 1 << 16 else np.int64
    over_share = (size.astype(kind) * share.denominator > atf.astype(kind) * share.numerator).astype(np.bool_)
    over_mw = size > int(tariff.at(tier.mw, minute) * KW_MINUTES)
    either = tariff.at(parameters.THRESHOLDS, minute) == "either"
    counts: clock.Bools = over_share | over_mw if either else over_share & over_mw
    return counts


def flags(hours: Sequence[Hour], tariff: Tariff) -> dict[int, list[Run]]:
    """For the start of each flagged hour, the runs that flag it, by tier."""
    found: dict[int, list[Run]] = {}
    for run in runs(hours, tariff):
        for hour in run.hours if run.is_flagged else ():
            found.setdefault(hour.start, []).append(run)
    return found


def reach(tariff: Tariff) -> int:
    """How many minutes away an hour can still decide whether another is flagged."""
    return clock.HOUR * max(int(each.value) for each in tariff.values(tier.hours for tier in TIERS))
