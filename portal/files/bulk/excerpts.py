"""A few of the files' rows as a table, so that the general reader's code can say what is wrong with them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from copy import copy
from itertools import groupby

from portal.files.bulk import UnusualError, text
from portal.files.table import Table


class Excerpts:
    """Lines count from 0, through every piece of every file. Each table shares the problems and notices of `like`."""

    def __init__(self) -> None:
        self._pieces: list[text.Piece] = []
        self._firsts = [0]
        self._files: list[tuple[int, str]] = []  # each one's first line and name

    def add(self, piece: text.Piece) -> int:
        """Add a piece, and return the number of its first line."""
        if piece.offset == piece.file.offset:
            self._files.append((self._firsts[-1], piece.file.found.sheet.name))
        self._pieces.append(piece)
        self._firsts.append(self._firsts[-1] + piece.lines)
        if self._firsts[-1] >= 1 << 31:
            raise UnusualError
        return self._firsts[-2]

    def of_texts(self, like: Table, column: str, by_line: Mapping[int, str]) -> Table:
        lines = sorted(by_line)
        return self._table(like, lines, {column: [by_line[line] for line in lines]})

    def of_lines(self, like: Table, wanted: Iterable[int]) -> Table:
        """Read again from the files, in their order."""
        lines, rows = sorted(wanted), list[dict[str, str]]()
        for at, some in groupby(lines, self._piece_of):
            rows += text.cells_at(self._pieces[at], [line - self._firsts[at] for line in some])
        columns = self._pieces[0].file.found.positions
        return self._table(like, lines, {column: [row[column] for row in rows] for column in columns})

    def _piece_of(self, line: int) -> int:
        return bisect_right(self._firsts, line) - 1

    def _table(self, like: Table, lines: list[int], cells: dict[str, list[str]]) -> Table:
        table, places = copy(like), zip(lines, map(self._piece_of, lines), strict=True)
        table.cells = cells
        table.row_numbers = [self._pieces[at].before + 1 + line - self._firsts[at] for line, at in places]
        table.parts = [(bisect_left(lines, first), label) for first, label in self._files] if lines else like.parts
        return table
