"""Rows kept in temporary files, so that memory does not grow with the input."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import pairwise
from typing import IO

import numpy as np
from numpy.typing import NDArray

from portal.core.clock import Ints
from portal.core.series import Series

# `stamp` is 0 in a row with no usable time, and `seconds` in one that states no length. `line` runs on through the
# files. `amount` is in kW or, for energy, in halves of a kW-second: see `cells.amounts`.
ROW = np.dtype([("stamp", np.int64), ("amount", np.int64), ("seconds", np.int32), ("line", np.int32)])
BLANK = 1 << 62  # the amount of a row with no value
Rows = NDArray[np.void]
BATCH_ROWS = 1 << 14  # a larger batch is slower, as it needs fresh pages of memory
PERIOD_SECONDS = 1 << 20  # twelve days, which hold at most this many distinct stamps
_PERIODS = 1 << 13  # more than reach the last year allowed


class Spool:
    """Takes rows in any order, and gives back each series' in time order."""

    def __init__(self, files: ExitStack) -> None:
        self._rows, *self._columns = (files.enter_context(tempfile.TemporaryFile()) for _ in range(4))  # noqa: SIM115
        self._count = self._kept = 0
        # By series and then by period: where its rows lie in the file.
        self._places: dict[int, dict[int, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))

    def add(self, series: Ints, rows: Rows) -> None:
        if not len(rows):
            return
        keys = series * _PERIODS + rows["stamp"] // PERIOD_SECONDS
        if (np.diff(keys) < 0).any():
            order = np.argsort(keys, kind="stable")
            keys, rows = keys[order], rows.take(order)
        for first, last in pairwise([0, *(np.flatnonzero(np.diff(keys)) + 1).tolist(), len(keys)]):
            number, period = divmod(int(keys[first]), _PERIODS)
            self._places[number][period].append((self._count + first, last - first))
        self._rows.write(rows.data)
        self._count += len(rows)

    def batches(self, series: int) -> Iterator[Rows]:
        """Yield a series' rows, once every row has been added. Rows with one stamp are never in two batches."""
        periods = sorted(self._places[series].items())
        data = bytearray()
        for period, places in periods:
            for first, count in places:
                self._rows.seek(first * ROW.itemsize)
                data += self._rows.read(count * ROW.itemsize)
            if len(data) >= BATCH_ROWS * ROW.itemsize or period == periods[-1][0]:
                rows, data = np.frombuffer(data, ROW), bytearray()
                yield _in_order(rows)

    def keep(self, part: Series) -> int:
        """Add finished readings to those kept, and say how many there now are."""
        for file, column in zip(self._columns, (part.start, part.stop, part.value), strict=True):
            file.write(np.ascontiguousarray(column, np.int64).data)
        self._kept += len(part)
        return self._kept

    def kept(self) -> Series:
        """Return the kept readings, series by series. The mapping outlasts the spool, and its files go when it does."""
        return Series(*map(_mapped, self._columns)) if self._kept else Series.of()


def _in_order(rows: Rows) -> Rows:
    """Sort the rows by time, and then by their order in the files."""
    if (np.diff(rows["stamp"]) > 0).all():
        return rows
    rows = rows.take(np.argsort(rows["stamp"], kind="stable"))
    return rows if np.diff(rows["stamp"]).all() else rows.take(np.lexsort((rows["line"], rows["stamp"])))


def _mapped(file: IO[bytes]) -> Ints:
    file.flush()
    return np.asarray(np.memmap(file, np.int64, "r"))
