"""Readings that are numbers, and yet cannot be what a meter measured."""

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
_APART = 3  # how many times the next reading a sentinel is, at least


def check(reading: ParsedFiles, options: Options) -> None:
    """Refuse a sentinel among the meter table's readings, and give a notice of those far beyond a plant's capacity."""
    file, unit = reading.files["meter"], reading.understood["meter"].unit or "MW"
    listed = {name: each.capacity_kw for name, each in reading.dataset.resources.items() if each.capacity_kw}
    capacities = {**reading.known.capacities(), **listed}
    for (name, _), series in reading.dataset.meter.items():
        if not len(series):
            continue
        for index in () if options.missing or reading.is_download else (series.value.argmin(), series.value.argmax()):
            _refuse_sentinel(file, name, series, int(index), unit)
        if (capacity := capacities.get(name)) and (beyond := far_beyond(series, capacity)):
            reading.notices.append(
                str(Problem(file, f"of the readings of {name}, there are {beyond}. Is the unit right?"))
            )


def far_beyond(series: Series, capacity_kw: int) -> str | None:
    """Describe the readings that are far beyond a plant's capacity, if there are any."""
    beyond = series.take(np.abs(series.value) * 100 > capacity_kw * FAR_BEYOND)
    if not beyond:
        return None
    worst = int(np.abs(beyond.value).argmax())
    example = f"{units.mw_text(int(beyond.value[worst]))} at {clock.wall(clock.at_second(beyond.start[worst]))}"
    return f"{len(beyond):,} over {FAR_BEYOND}% of its {units.mw_text(capacity_kw)}, such as {example}"


def _refuse_sentinel(file: str, name: str, series: Series, index: int, unit: str) -> None:
    """Refuse an extreme such as -999 or 32767 if no other reading comes near it. In kW, those can be real."""
    kw, start, (per_kw, is_energy, _) = int(series.value[index]), int(series.start[index]), scale(unit.split()[0])
    hours = Decimal(int(series.stop[index]) - start) / 3600 if is_energy else 1
    written = round(Decimal(kw) * hours / per_kw, 1 if unit == "kWh" else 2).normalize()  # power is in whole kW
    if not numbers.is_overflow(written) or 0 < written < 1000 or str(written % 1)[-1] not in "09":
        return
    others = series.value[series.value != kw] * np.sign(kw)
    if (len(others) or kw < 0) and not (others * _APART >= abs(kw)).any():
        cause = (
            f"{name} has {written:f} at {clock.wall(clock.at_second(start))}, far from all its other readings. If that "
            f"stands for no reading, give --missing {written:f}. If it is real, give --missing none"
        )
        raise InputError(Problem(file, cause, answers=(f"{written:f}", "none")))
