"""From columns of text to whole numbers. Any text that is not a plain number goes through the general parsers."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import polars as pl

from portal.core.clock import Bools, Ints
from portal.files import limits, numbers
from portal.files.bulk.spool import BLANK
from portal.files.options import Options
from portal.files.table import Table
from portal.files.tables import series

_PLACES = 18


class Trial(Table):
    """Distinct texts for the general parsers to try. It notes which of them are refused, and raises nothing."""

    def __init__(
        self,
        column: str,
        texts: Sequence[str],
        decimal: str = "point",
        delimiter: str = ",",
        missing: Sequence[str] | None = None,
    ) -> None:
        options = Options(decimal=decimal, missing=missing)
        super().__init__("", range(len(texts)), {column: list(texts)}, {}, options, delimiter)
        self.refused = np.zeros(len(texts), np.bool_)

    def refuse(self, index: int, column: str, cause: str, answers: Sequence[str] = ()) -> None:
        self.refused[index] = True


def distinct(cells: pl.Series) -> tuple[list[str], Ints]:
    """Return the distinct texts in the order in which they first come, and the index of each cell's text."""
    if cells.is_empty():
        return [], np.zeros(0, np.int64)
    # Names and hours come in runs, and comparing costs less than hashing.
    if len(cells.head(100).rle()) * 4 < min(len(cells), 100):
        runs = cells.rle().struct
        found, index = distinct(runs["value"])
        return found, index.repeat(runs["len"].to_numpy())
    texts = cells.unique(maintain_order=True)
    return texts.to_list(), cells.cast(pl.Enum(texts)).to_physical().to_numpy().astype(np.int64)


def amounts(
    cells: pl.Series, unit: str, decimal: str, missing: Sequence[str] | None = None
) -> tuple[Ints, Bools, Counter[str]]:
    """Return each amount or BLANK, whether it is refused, and the texts that are not plain numbers.

    Power is in kW. Energy is in halves of a kW-second, cut toward zero. Over any whole number of seconds, that rounds
    to the same kW as the exact energy does.
    """
    per_kw, is_energy, most = series.scale(unit)
    halves_in_one, mark = 2 * per_kw * (3600 if is_energy else 1), "," if decimal == "comma" else "."
    pointed = cells if mark == "." else cells.str.replace(mark, ".", literal=True)
    is_plain = cells.str.contains(rf"^-?[0-9]{{1,9}}(?:[{mark}][0-9]{{1,{_PLACES}}})?$")
    is_plain &= ~cells.str.starts_with(numbers.NO_READING)
    if missing:
        is_plain &= ~cells.str.contains(numbers.sentinels(missing))
    exact = pointed.cast(pl.Decimal(38, _PLACES), strict=False).to_physical()
    factor, divisor = Fraction(halves_in_one, 10**_PLACES).as_integer_ratio()
    cut = (exact.abs() if factor == 1 else pl.select(pl.lit(exact).abs() * factor).to_series()) // divisor
    halves = cut.cast(pl.Int64, strict=False).fill_null(0).to_numpy()
    size = halves if is_energy else (halves + 1) // 2
    values: Ints = np.where((exact < 0).fill_null(False).to_numpy(), -size, size)
    refused = np.zeros(len(cells), np.bool_)
    other = np.flatnonzero(~is_plain.to_numpy() | (halves >= most * halves_in_one))
    if not len(other):
        return values, refused, Counter()
    texts, index = distinct(cells.gather(other))
    trial = Trial("mw", texts, decimal, missing=missing)
    trial.drop_faults("mw")
    if is_energy:
        energies = trial.decimals("mw", most, signed=True)
        parsed = [None if each is None else int(Fraction(each) * halves_in_one) for each in energies]
    else:
        parsed = trial.scaled("mw", per_kw, most, signed=True)
    values[other] = np.array([BLANK if value is None else value for value in parsed])[index]
    refused[other] = trial.refused[index]
    return values, refused, Counter(dict(zip(texts, np.bincount(index).tolist(), strict=True)))


def kw(energies: Ints, seconds: Ints) -> Ints:
    """Return the average power of those `amounts`, to the nearest kW."""
    power: Ints = np.sign(energies) * ((np.abs(energies) + seconds) // (2 * seconds))
    return power


def seconds(cells: pl.Series, delimiter: str) -> tuple[Ints, Bools]:
    """Return each stated length or 0, and whether it is refused."""
    texts, index = distinct(cells)
    trial = Trial("seconds", texts, delimiter=delimiter)
    return series.stated_seconds(trial, limits.READING_SECONDS)[index], trial.refused[index]
