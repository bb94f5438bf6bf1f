"""Bias in heavy-load hours, light-load hours or one time of day. A finding is never charged by itself.

Neighbouring hours err together, so each day counts as one observation, and days that err together count as fewer. The
test is Student's t, worked in exact fractions.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from ftc.settlement.deviation.rules.hours import KW_MINUTES, Hour
from portal.core import clock, units
from portal.core import settlement_tariff as parameters
from portal.core.tariff import Tariff

TESTS = 26  # heavy, light and each hour of the day
FALSE_ALARMS = Fraction(1, 100)  # across all of those together
FEWEST_DAYS = 10
LEAST_BIAS = KW_MINUTES  # 1 MW
_MONDAY, _THURSDAY, _SUNDAY = 0, 3, 6


@dataclass(frozen=True, slots=True)
class Bias:
    name: str
    hours: int
    days: int
    mean_mw: Decimal
    correlation: Decimal  # between one day and the next
    independent_days: int
    t: Decimal | None  # None: every day is the same
    chance: Decimal  # of so large a t with no bias, allowing for the number of tests
    is_finding: bool


def holidays(year: int) -> set[date]:
    """Return NERC's six holidays. One on a Sunday moves to the Monday, and one on a Saturday stays.

    >>> date(2022, 12, 26) in holidays(2022), date(2021, 12, 25) in holidays(2021)
    (True, True)
    """

    def first(weekday: int, month: int, day: int) -> date:
        return date(year, month, day) + timedelta(days=(weekday - date(year, month, day).weekday()) % 7)

    fixed = date(year, 1, 1), date(year, 7, 4), date(year, 12, 25)
    moved = {day + timedelta(days=1) if day.weekday() == _SUNDAY else day for day in fixed}
    return moved | {first(_MONDAY, 5, 25), first(_MONDAY, 9, 1), first(_THURSDAY, 11, 22)}


def is_heavy_load(minute: int, tariff: Tariff) -> bool:
    """Return whether a minute is in a heavy-load hour (slide "Persistent Deviation Penalty", with NERC's hours).

    >>> noons = [clock.down(clock.pacific_midnight(date(2025, 7, day))) + 12 * clock.HOUR for day in (4, 5, 6)]
    >>> [is_heavy_load(noon, Tariff()) for noon in noons]  # a holiday, a Saturday and a Sunday
    [False, True, False]
    """
    local = clock.instant(minute).astimezone(clock.PACIFIC)
    within = tariff.at(parameters.FIRST_HEAVY, minute) <= local.hour + 1 <= tariff.at(parameters.LAST_HEAVY, minute)
    return within and local.weekday() != _SUNDAY and local.date() not in holidays(local.year)


def biases(hours: Sequence[Hour], tariff: Tariff) -> Iterator[Bias]:
    """Test heavy load, light load and each hour of the day for a bias, where there are enough days to tell."""
    groups: dict[str, dict[date, list[int]]] = defaultdict(lambda: defaultdict(list))
    whole_day: dict[date, list[int]] = defaultdict(list)
    for hour in hours:
        if not hour.unjudged:
            local = clock.instant(hour.start).astimezone(clock.PACIFIC)
            for name in ("Heavy load" if is_heavy_load(hour.start, tariff) else "Light load", _ending(local.hour)):
                groups[name][local.date()].append(hour.deviation)
            whole_day[local.date()].append(hour.deviation)
    for name in ("Heavy load", "Light load", *map(_ending, range(24))):
        by_day = groups[name]
        if len(by_day) >= FEWEST_DAYS:
            daily = [_mean(values) for values in by_day.values()]
            correlation, independent, t_squared, chance_is_low, chance = _test(daily)
            mean = _mean(daily)
            is_finding = chance_is_low and abs(mean) >= LEAST_BIAS
            if is_finding and name.startswith("Hour"):
                # A bias that runs through the whole day is not one of this hour's own.
                apart = [own - _mean(whole_day[day]) for day, own in zip(by_day, daily, strict=True)]
                is_finding = _test(apart)[3] and _mean(apart) * mean > 0
            yield Bias(
                name=name,
                hours=sum(map(len, by_day.values())),
                days=len(daily),
                mean_mw=units.rounded(mean / KW_MINUTES, 3),
                correlation=units.rounded(correlation, 2),
                independent_days=independent,
                t=None if t_squared is None else round(_root(t_squared).copy_sign(units.rounded(mean, 0)), 2),
                chance=chance,
                is_finding=is_finding,
            )


def _ending(hour: int) -> str:
    return f"Hour ending {hour + 1}"


def _mean(values: Sequence[int | Fraction]) -> Fraction:
    return Fraction(sum(values), len(values))


def _test(daily: list[Fraction]) -> tuple[Fraction, int, Fraction | None, bool, Decimal]:
    """Return the days' correlation, the number of independent days, t², whether chance is low, and that chance."""
    count, mean = len(daily), _mean(daily)
    spread = sum((value - mean) ** 2 for value in daily)
    if not spread:
        return Fraction(), count, None, bool(mean), Decimal(not mean)
    correlation = Fraction(sum((a - mean) * (b - mean) for a, b in pairwise(daily)), spread)
    # A short series understates its own correlation by about (1 + 3r) / n.
    allowed = min(max(correlation + (1 + 3 * correlation) / count, Fraction()), Fraction(1))
    independent = max(int(count * (1 - allowed) / (1 + allowed)), 1)
    t_squared = Fraction(mean**2 * independent * (count - 1), spread)
    inside = _inside_squared(t_squared.limit_denominator(10**6), independent - 1)
    chance = min((1 - _root(inside)) * TESTS, Decimal(1))
    return correlation, independent, t_squared, inside > (1 - FALSE_ALARMS / TESTS) ** 2, chance


def _inside_squared(t_squared: Fraction, freedom: int) -> Fraction:
    """Return the squared chance of a smaller |t|. Degrees of freedom round down to even, which keeps it exact."""
    if freedom < 2:
        return Fraction()
    even = min(freedom - freedom % 2, 60)
    rest, term, total = even / (even + t_squared), Fraction(1), Fraction()
    for step in range(1, even // 2 + 1):
        total, term = total + term, term * rest * (2 * step - 1) / (2 * step)
    return (1 - rest) * total**2


def _root(value: Fraction) -> Decimal:
    return units.rounded(value, 24).sqrt()
