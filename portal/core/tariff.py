"""Dated tariff parameters. Each value cites its source, and staff can add values without a code change."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from datetime import date
from itertools import pairwise
from typing import Any, TypeVar

from portal.core import clock
from portal.core import parameters as kinds
from portal.core.facts import TariffValue
from portal.core.parameters import ALWAYS, Parameter
from portal.core.settlement_tariff import SETTLEMENT_PARAMETERS

T = TypeVar("T")
PRACTICE = "BPA's Failure to Comply business practice"

OCBR_EXEMPT = Parameter(
    "ocbr_exempt",
    "Kinds of resource exempt under an OCBR curtailment",
    kinds.generator_kinds,
    (
        (ALWAYS, "wind", f"{PRACTICE}, version 13"),
        (date(2021, 10, 1), "wind generator", f"{PRACTICE}, version 15, B.3"),
    ),
)
OMP_LIMITS_COUNT = Parameter(
    "omp_limits_count",
    "Oversupply (OMP) limits count",
    kinds.yes_or_no,
    (
        (ALWAYS, "no", f"{PRACTICE}, version 13, which does not name them"),
        (date(2023, 5, 4), "yes", f"{PRACTICE}, version 16, A.2 and B.5.b"),
    ),
)
RATE_FLOOR = Parameter(
    "rate_floor",
    "Lowest rate, $/MWh",
    kinds.amount,
    ((ALWAYS, "500", f"{PRACTICE}, version 13, F.1"),),
    sane=("1", "10000"),
)
INDEX_MULTIPLE = Parameter(
    "index_multiple",
    "Multiple of the index",
    kinds.amount,
    ((ALWAYS, "1.5", f"{PRACTICE}, version 13, F.1"),),
    sane=("0.1", "10"),
)
INDEX_SERIES = Parameter(
    "index_series", "Price index", kinds.series, ((ALWAYS, "midc", f"{PRACTICE}, version 13, F.1"),)
)
ALLOWANCE_KWH = Parameter(
    "allowance_kwh",
    "A generator's allowance for an interval, kWh",
    kinds.amount,
    ((ALWAYS, "100", f"{PRACTICE}, version 16, B.5.e"),),
    sane=("0", "10000"),
)
RESPONSE_MINUTES = Parameter(
    "response_minutes",
    "Response time, minutes",
    kinds.minutes,
    ((ALWAYS, "10", f"{PRACTICE}, version 16, B.1"),),
    sane=("0", "60"),
)
TERMINATION_LEAD_MINUTES = Parameter(
    "termination_lead_minutes",
    "Termination lead, minutes",
    kinds.minutes,
    ((ALWAYS, "20", f"{PRACTICE}, version 16, B.4.b"),),
    sane=("0", "120"),
)

FTC_PARAMETERS: tuple[Parameter[Any], ...] = (
    RATE_FLOOR,
    INDEX_MULTIPLE,
    INDEX_SERIES,
    ALLOWANCE_KWH,
    RESPONSE_MINUTES,
    TERMINATION_LEAD_MINUTES,
    OCBR_EXEMPT,
    OMP_LIMITS_COUNT,
)


def _dso_216(
    name: str, label: str, parse: Callable[[str], T], value: str, section: str, sane: tuple[str, str]
) -> Parameter[T]:
    return Parameter(name, label, parse, ((ALWAYS, value, f"BPA's DSO 216, {section}"),), sane=sane)


_DEPLOYED, _LATE_IN_HOUR = ("50", "150"), ("30", "60")
WARNING_PERCENT = _dso_216(
    "warning_percent", "Reserves deployed for a Warning, %", kinds.amount, "85", "III.A", _DEPLOYED
)
LEVEL1_PERCENT = _dso_216("level1_percent", "Reserves deployed for Level 1, %", kinds.amount, "90", "III.A", _DEPLOYED)
LEVEL2_PERCENT = _dso_216("level2_percent", "Reserves deployed for Level 2, %", kinds.amount, "100", "III.A", _DEPLOYED)
HOLD_SECONDS = _dso_216(
    "hold_seconds", "How long a condition must hold, seconds", kinds.amount, "30", "III.B.1", ("0", "600")
)
LEVEL_MINUTES = _dso_216(
    "level_minutes", "Least time in a Level state, minutes", kinds.minutes, "10", "III.B.2", ("0", "60")
)
INC_BLACKOUT = _dso_216(
    "inc_blackout_minute", "No Curtail level starts from", kinds.minute_of_hour, "45", "III.B.7", _LATE_IN_HOUR
)
DEC_BLACKOUT = _dso_216(
    "dec_blackout_minute", "No Limit level starts from", kinds.minute_of_hour, "50", "III.B.6", _LATE_IN_HOUR
)
CURTAIL_END = _dso_216(
    "curtail_end_minute", "A Curtail level ends at", kinds.minute_of_hour, "50", "III.B.5", _LATE_IN_HOUR
)
SAMPLE_GAP_MINUTES = Parameter(
    "sample_gap_minutes",
    "Silence that ends every run, minutes",
    kinds.minutes,
    ((ALWAYS, "5", "Touchline's ruling"),),
    sane=("1", "60"),
)
CURTAIL_CUTS_TAGS = Parameter(
    "curtail_cuts_tags", "A Curtail level cuts tags", kinds.yes_or_no, ((ALWAYS, "yes", "BPA's DSO 216, III.A"),)
)

WIND_PARAMETERS: tuple[Parameter[Any], ...] = (
    WARNING_PERCENT,
    LEVEL1_PERCENT,
    LEVEL2_PERCENT,
    HOLD_SECONDS,
    LEVEL_MINUTES,
    INC_BLACKOUT,
    DEC_BLACKOUT,
    CURTAIL_END,
    SAMPLE_GAP_MINUTES,
    CURTAIL_CUTS_TAGS,
)
PARAMETERS = {parameter.name: parameter for parameter in FTC_PARAMETERS + WIND_PARAMETERS + SETTLEMENT_PARAMETERS}


class Tariff:
    """The built-in values with a user's laid over them. A value holds until that parameter's next date."""

    def __init__(self, overrides: Iterable[TariffValue] = ()) -> None:
        dated = {
            name: {
                clock.pacific_midnight(day): TariffValue(name, clock.pacific_midnight(day), value, source)
                for day, value, source in parameter.built_in
            }
            for name, parameter in PARAMETERS.items()
        }
        for override in overrides:
            dated[override.parameter][override.start] = override
        self._entries = {name: [values[start] for start in sorted(values)] for name, values in dated.items()}
        self._starts = {name: [clock.down(e.start) for e in entries] for name, entries in self._entries.items()}
        self._parsed = {
            name: [PARAMETERS[name].parse(entry.value) for entry in entries] for name, entries in self._entries.items()
        }
        self._changes = sorted({start for starts in self._starts.values() for start in starts})
        self._variants: dict[tuple[str, str, str], Tariff] = {}

    def at(self, parameter: Parameter[T], minute: int) -> T:
        value: T = self._parsed[parameter.name][self._index(parameter.name, minute)]
        return value

    def during(self, parameter: Parameter[T], start: int, stop: int) -> set[T]:
        """Return every value that the parameter has from `start` to `stop`."""
        return {self.at(parameter, first) for first, _ in self.periods(start, stop)}

    def with_values(self, *values: TariffValue) -> "Tariff":
        return Tariff([*self.values(PARAMETERS.values()), *values])

    def always(self, parameter: Parameter[Any], value: str, source: str) -> "Tariff":
        """Return a tariff in which the parameter has that one value on every date."""
        if (key := (parameter.name, value, source)) not in self._variants:
            dated = (TariffValue(parameter.name, each.start, value, source) for each in self._entries[parameter.name])
            self._variants[key] = self.with_values(*dated)
        return self._variants[key]

    def values(self, parameters: Iterable[Parameter[Any]]) -> list[TariffValue]:
        return [entry for parameter in parameters for entry in self._entries[parameter.name]]

    def periods(self, start: int, stop: int) -> list[tuple[int, int]]:
        """Return the minutes from `start` to `stop`, cut wherever any parameter changes."""
        cuts = self._changes[bisect_right(self._changes, start) : bisect_left(self._changes, stop)]
        return list(pairwise([start, *cuts, stop])) if cuts else [(start, stop)]

    def in_effect(self, parameters: Iterable[Parameter[Any]], start: int, stop: int) -> list[TariffValue]:
        """Return the values of those parameters that hold at some minute from `start` to `stop`."""
        found, last = [], max(start, stop - 1)
        for name in [parameter.name for parameter in parameters]:
            entries = self._entries[name]
            found += entries[self._index(name, start) : self._index(name, last) + 1] if len(entries) > 1 else entries
        return found

    def _index(self, name: str, minute: int) -> int:
        return bisect_right(self._starts[name], minute, 1) - 1  # the first value holds before its date too
