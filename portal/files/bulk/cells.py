"""From columns of text to whole numbers. Any text that is not a plain number goes through the general parsers."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, timedelta, tzinfo
from functools import lru_cache

import numpy as np
import polars as pl

from portal.core import clock
from portal.core.clock import Bools, Ints
from portal.core.units import NONE
from portal.files import limits, numbers, times
from portal.files.bulk import UnusualError
from portal.files.options import Options
from portal.files.table import Table

NIGHT = timedelta(hours=3)  # how far to either side of a repeated hour the rows that settle it are looked for
_HOUR = re.compile(r"\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3])", re.ASCII)
_REST = re.compile(r":\d\d(:\d\d(\.0{1,9})?)?( ?(Z|UTC|P[SD]T)|[+-]\d\d(:?\d\d)?)?", re.ASCII)
_PLACES = 18
_NUMBER = rf"^-?[0-9]{{1,9}}(\.[0-9]{{1,{_PLACES}}})?$"
_SHAPES = {"whole": r"^[^.]*[0-9]$", "dotted": r"\.", "decimal": r"^-?([0-9]+\.([0-9]{1,2}|[0-9]{4,})|0\.[0-9]+)$"}


def distinct(cells: pl.Series) -> tuple[list[str], Ints]:
    """The texts in the order in which they first come, and the index of each cell's."""
    firsts = np.flatnonzero(np.append(True, (cells[1:] != cells[:-1]).to_numpy()))
    if len(firsts) * 4 < len(cells):  # names and hours come in runs, and comparing costs less than hashing
        found, index = distinct(cells.gather(firsts))
        return found, index.repeat(np.diff(firsts, append=len(cells)))
    texts = cells.unique(maintain_order=True)
    return texts.to_list(), cells.cast(pl.Enum(texts)).to_physical().to_numpy().astype(np.int64)


def as_table(column: str, texts: Sequence[str]) -> Table:
    """For the general parsers. Padding is not theirs to strip."""
    if not all(text.isprintable() and text == text.strip() for text in texts):
        raise UnusualError
    return Table("", range(len(texts)), {column: list(texts)}, {}, Options(decimal="point"))


def stamps(cells: pl.Series, zone: tzinfo) -> tuple[Ints, Bools, Bools, bool]:
    """Each time's epoch second, whether it may mean an hour later instead, and whether it is near one that may.

    Last comes whether any of them needed `zone`.
    """
    # Apart, the hours and the rest of the times each have few distinct texts.
    wall, shift, meanings, near = _looked_up(cells.str.slice(0, 13), lambda text: _hour(text, zone))
    rest, has_zone = _looked_up(cells.str.slice(13), _rest)
    if has_zone.all():
        return wall + rest, np.zeros(len(cells), np.bool_), near > 0, False
    plain = has_zone == 0
    if (plain & (meanings == 0)).any():
        raise UnusualError
    return wall + rest + shift * plain, plain & (meanings == 2), near > 0, True


def _looked_up(cells: pl.Series, parse: Callable[[str], tuple[int, ...]]) -> list[Ints]:
    texts, index = distinct(cells)
    try:
        return [column[index] for column in np.array([parse(text) for text in texts], np.int64).T]
    except ValueError:
        raise UnusualError from None


@lru_cache(1 << 15)
def _hour(text: str, zone: tzinfo) -> tuple[int, int, int, bool]:
    """Its second as if in UTC, what `zone` adds, how many instants it can mean there, and if it is near a repeat."""
    if not _HOUR.fullmatch(text):
        raise UnusualError
    if steady := _steady_day(text[:10], zone):
        return steady[0] + int(text[11:]) * 3600, steady[1], 1, False
    at = times.parse(f"{text}:00")
    wall, found = clock.second_of(at.replace(tzinfo=UTC)), times.instants(at, zone)
    before, after = (zone.utcoffset(at + away) or timedelta() for away in (-NIGHT, NIGHT))
    return wall, clock.second_of(found[0]) - wall if found else 0, len(found), before > after


@lru_cache(1 << 11)
def _steady_day(text: str, zone: tzinfo) -> tuple[int, int] | None:
    """Its midnight as if in UTC and what `zone` adds, unless the clocks change within a day of it."""
    at = times.parse(f"{text} 00:00")
    before, after = (zone.utcoffset(at + timedelta(days=away)) or timedelta() for away in (-1, 2))
    return (clock.second_of(at.replace(tzinfo=UTC)), -before // clock.SECOND) if before == after else None


@lru_cache(1 << 15)
def _rest(text: str) -> tuple[int, bool]:
    """The seconds that it adds to its hour, and whether it gives a zone."""
    if not _REST.fullmatch(text):
        raise UnusualError
    at = times.parse(f"2000-01-01T00{text}")
    return at.minute * 60 + at.second - (at.utcoffset() or timedelta()) // clock.SECOND, at.tzinfo is not None


def kw(cells: pl.Series, per_kw: int) -> tuple[Ints, Counter[str]]:
    """Each value, or NONE where there is none, and the words that a historian wrote in place of one."""
    exact = cells.cast(pl.Decimal(38, _PLACES), strict=False).to_physical()
    tenths = (exact.abs() // (10 ** (_PLACES - 1) // per_kw)).cast(pl.Int64, strict=False).fill_null(0).to_numpy()
    size = (tenths + 5) // 10
    values: Ints = np.where((exact < 0).fill_null(False).to_numpy(), -size, size)
    other = np.flatnonzero(~cells.str.contains(_NUMBER).to_numpy() | (size >= limits.MW * 1000))
    if not len(other):
        return values, Counter()
    texts, index = distinct(cells.gather(other))
    if any("," in text for text in texts):  # only the whole file can say what a comma means
        raise UnusualError
    table = as_table("mw", texts)
    table.drop_faults("mw")
    parsed = table.scaled("mw", per_kw, limits.MW * 1000 // per_kw, signed=True)
    table.check()
    values[other] = np.array([NONE if value is None else value for value in parsed])[index]
    counts = zip(texts, np.bincount(index).tolist(), strict=True)
    return values, Counter({text: count for text, count in counts if numbers.is_fault(text)})


def shapes(cells: pl.Series) -> set[str]:
    """Which of `_SHAPES` the values have."""
    return {name for name, pattern in _SHAPES.items() if cells.str.contains(pattern).any()}


def seconds(cells: pl.Series) -> Ints:
    """Each stated length, or 0."""

    def parse(text: str) -> tuple[int]:
        if text and not (re.fullmatch(r"[0-9]{1,5}(\.0)?", text) and 1 <= _whole(text) <= limits.READING_SECONDS):
            raise UnusualError
        return (_whole(text),)

    return _looked_up(cells, parse)[0]


def _whole(text: str) -> int:
    return int(text.removesuffix(".0") or 0)


def repeated_hours(first: Ints, doubtful: Bools) -> Ints:
    """The instants of one series' rows around one repeated hour, which must run steadily through it."""
    possible = [
        tuple(clock.at_second(second + later) for later in (0, 3600)[: 1 + twice])
        for second, twice in zip(first.tolist(), doubtful.tolist(), strict=True)
    ]
    chosen = np.array([clock.second_of(at) if at else 0 for at in times.resolve(possible)], np.int64)
    # The row nearest to that hour says which way the series runs, so it must be among these.
    has_nearest = (np.abs(first[~doubtful] - first[doubtful][0]) < NIGHT // clock.SECOND - 3600).any()
    if not (chosen.all() and has_nearest and ((np.diff(chosen) > 0).all() or (np.diff(chosen) < 0).all())):
        raise UnusualError
    return chosen
