"""Values that are numbers, and yet cannot be what was measured or paid."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from portal.core import clock, units
from portal.core.series import Series
from portal.files import numbers
from portal.files.errors import InputError, Problem
from portal.files.options import Options
from portal.files.reading import ParsedFiles
from portal.files.tables.series import scale

FAR_BEYOND = 120  # percent of capacity
_LARGEST_PLANT_KW = 8_000_000
_APART = 3  # how many times the next reading a sentinel is, at least


def check(name: str, reading: ParsedFiles, options: Options) -> None:
    """Refuse a sentinel in a time series, and give a notice of readings that are far beyond a plant's capacity."""
    if not reading.is_download and "none" not in (options.missing or ()):
        for label, series, index, written in _suspects(name, reading):
            if _stands_apart(series, index):
                raise _sentinel(reading.files[name], label, written, int(series.start[index]))
    if name == "meter":
        _notice_beyond_capacity(reading)


def _notice_beyond_capacity(reading: ParsedFiles) -> None:
    listed = {name: each.capacity_kw for name, each in reading.dataset.resources.items() if each.capacity_kw}
    capacities = {**reading.known.capacities(), **listed}
    for (name, _), series in reading.dataset.meter.items():
        if (capacity := capacities.get(name)) and (beyond := far_beyond(series, capacity)):
            cause = f"of the readings of {name}, there are {beyond}. Is the unit right?"
            reading.notices.append(str(Problem(reading.files["meter"], cause)))


def far_beyond(series: Series, capacity_kw: int) -> str | None:
    """Describe the readings that are far beyond a plant's capacity, if there are any."""
    beyond = series.take(np.abs(series.value) * 100 > capacity_kw * FAR_BEYOND)
    if not beyond:
        return None
    worst = int(np.abs(beyond.value).argmax())
    example = f"{units.mw_text(int(beyond.value[worst]))} at {clock.wall(clock.at_second(beyond.start[worst]))}"
    return f"{len(beyond):,} over {FAR_BEYOND}% of its {units.mw_text(capacity_kw)}, such as {example}"


def _suspects(name: str, reading: ParsedFiles) -> Iterator[tuple[str, Series, int, Decimal]]:
    """Yield each least or greatest value that looks like a sentinel: its series, its place, and how it was written."""
    unit = (reading.understood[name].unit or "MW").split()[0]  # the first, if its files differ
    for key, series in getattr(reading.dataset, name).items():
        label = key[0] if name == "meter" else str(key)
        for index in (series.value.argmin(), series.value.argmax()) if len(series) else ():
            written = _as_price(series, index) if name == "prices" else _as_power(series, index, unit)
            if written is not None:
                yield label, series, index, written


def _as_price(series: Series, index: int) -> Decimal | None:
    """Return the price if it is a likely sentinel. A market may clear at its cap of $999.99."""
    price = units.price(int(series.value[index]))
    return price.normalize() if numbers.is_overflow(price) and not 0 < price < 1000 else None


def _as_power(series: Series, index: int, unit: str) -> Decimal | None:
    """Return the reading in its file's unit, if it is a likely sentinel or is more than any plant can make."""
    kw, (per_kw, is_energy, _) = int(series.value[index]), scale(unit)
    hours = Decimal(int(series.stop[index] - series.start[index])) / 3600 if is_energy else 1
    written = round(Decimal(kw) * hours / per_kw, {"kWh": 1, "MW": 3}.get(unit, 2)).normalize()  # power is in whole kW
    if unit == "MW" and abs(kw) > _LARGEST_PLANT_KW:
        return written
    is_round = str(written % 1)[-1] in "09"
    is_ordinary = unit.startswith("k") and 0 < written < 1000
    return written if numbers.is_overflow(written) and is_round and not is_ordinary else None


def _stands_apart(series: Series, index: int) -> bool:
    """Say whether no other value comes near this one, which in kW may well be real."""
    value = int(series.value[index])
    others = series.value[series.value != value] * np.sign(value)
    return bool(len(others) or value < 0) and not (others * _APART >= abs(value)).any()


def _sentinel(file: str, name: str, written: Decimal, second: int) -> InputError:
    cause = (
        f"{name} has {written:f} at {clock.wall(clock.at_second(second))}, far from all its other values. If that "
        f"stands for no reading, give --missing {written:f}. If it is real, give --missing none"
    )
    return InputError(Problem(file, cause, answers=(f"{written:f}", "none")))
