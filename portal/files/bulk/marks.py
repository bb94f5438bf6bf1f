"""A few of a file's values, from which the general reader takes the same decimal mark as from all of them."""

from collections import Counter

import polars as pl

from portal.files import numbers
from portal.files.bulk import UnusualError

ENOUGH = 100  # distinct texts that prove one mark
_FIRST = 2000  # rows
# `Table.decimal_mark` counts the texts that prove each mark. Of any other kind, it asks only for the first.
_VOTE = r"^-?([0-9]+{0}([0-9]{{1,2}}|[0-9]{{4,}})|(0|[0-9]{{4,}}){0}[0-9]+)$"
_KINDS = {
    "long": r"^[0-9]{4,}$",
    "short": r"^[1-9][0-9]{0,2}$",
    "mute": r"^(-[0-9]+|0|)$",
    "1.234": r"^-?[1-9]\.[0-9]{3}$",
    "12.345": r"^-?[1-9][0-9]{1,2}\.[0-9]{3}$",
    "1,234": r"^-?[1-9][0-9]{0,2},[0-9]{3}$",
    "point": _VOTE.format(r"\."),
    "comma": _VOTE.format(","),
}
Example = tuple[str, str, int]  # a kind, a text and its first line


class CommaError(Exception):
    """A value has a comma after all, so the values must be sampled from the start."""


class Sample:
    def __init__(self) -> None:
        self._kinds: dict[str, dict[str, int]] = {kind: {} for kind in (*_KINDS, "odd")}

    def wanted(self, frame: pl.DataFrame) -> list[Example]:
        """Pick the examples still wanted from a piece's `mw` and `line`. Nothing changes, so any thread may ask."""
        counts, found = Counter({kind: len(texts) for kind, texts in self._kinds.items()}), list[Example]()
        for part in (frame[:_FIRST], frame[_FIRST:]):  # the first rows leave little to look for in the rest
            found += (some := _examples(part, [kind for kind in _KINDS if counts[kind] >= _most(kind)]))
            counts |= Counter(kind for kind, _, _ in some)
        return found

    def add(self, examples: list[Example], first_line: int) -> None:
        for kind, text, line in examples:
            if len(self._kinds[kind]) < _most(kind):
                self._kinds[kind].setdefault(text, first_line + line)

    def by_line(self) -> dict[int, str]:
        votes, odd = (len(self._kinds["point"]), len(self._kinds["comma"])), self._kinds["odd"]
        if min(votes) >= ENOUGH:
            raise UnusualError
        if not any(votes) and (len(odd) >= ENOUGH or any("." in text != numbers.tidy(text) for text in odd)):
            raise UnusualError  # what these say depends on the values that were left out
        return {line: text for texts in self._kinds.values() for text, line in texts.items()}


def _most(kind: str) -> int:
    return ENOUGH if kind in ("point", "comma", "odd") else 1


def _examples(frame: pl.DataFrame, full: list[str]) -> list[Example]:
    """Pick examples of each kind of number. `full` are the kinds of which no more are wanted."""
    value = pl.col("mw")
    for mark, other in (("point", ","), ("comma", ".")):
        if mark in full:  # only a vote for the other can still count
            frame = frame.filter(value.str.contains(other, literal=True))
    if full:
        frame = frame.filter(~value.str.contains("|".join(_KINDS[kind] for kind in full)))
    kind = pl.coalesce(pl.when(value.str.contains(pattern)).then(pl.lit(name)) for name, pattern in _KINDS.items())
    frame = frame.unique("mw", keep="first", maintain_order=True).select(kind.alias("kind"), "mw", "line")
    return frame.drop_nulls().filter(pl.int_range(pl.len()).over("kind") < ENOUGH).rows() + [
        (numbers.decimal_mark([text])[0] or "odd", text, line)
        for _, text, line in frame.filter(pl.col("kind").is_null()).rows()
        if not numbers.is_fault(text)
    ]
