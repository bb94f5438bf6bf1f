"""A few of a file's values, from which the general reader takes the same decimal mark as from all of them."""

from collections import defaultdict

import polars as pl

from portal.files import numbers
from portal.files.bulk import UnusualError

ENOUGH = 1000  # distinct texts of one kind
# `Table.decimal_mark` counts the texts that prove each mark. Of any other kind, it asks only for the first.
_KINDS = {
    "long": r"^[0-9]{4,}$",
    "short": r"^0*[1-9][0-9]*$",
    "mute": r"^-?[0-9]*$",
    "1.234": r"^-?[1-9]\.[0-9]{3}$",
    "12.345": r"^-?[1-9][0-9]{1,2}\.[0-9]{3}$",
    "1,234": r"^-?[1-9][0-9]{0,2},[0-9]{3}$",
    "point": r"^-?[0-9]+\.[0-9]+$",
    "comma": r"^-?[0-9]+,[0-9]+$",
}
Example = tuple[str, str, int]  # a kind, a text and its first line


class Sample:
    def __init__(self) -> None:
        self._kinds: dict[str, dict[str, int]] = defaultdict(dict, point={}, comma={})

    def wanted(self, frame: pl.DataFrame) -> list[Example]:
        """From a piece's `mw` and `line`. It changes nothing, so any thread may ask."""
        for mark, other in (("point", ","), ("comma", ".")):
            if len(self._kinds[mark]) >= ENOUGH:  # only a vote for the other can still count
                frame = frame.filter(pl.col("mw").str.contains(other, literal=True))
        kind = pl.coalesce(pl.when(pl.col("mw").str.contains(each)).then(pl.lit(name)) for name, each in _KINDS.items())
        frame = frame.select("mw", "line").unique("mw", keep="first", maintain_order=True).select(pl.all(), kind=kind)
        usual = frame.drop_nulls().filter(pl.int_range(pl.len()).over("kind") < ENOUGH)
        return usual.select("kind", "mw", "line").rows() + [
            (numbers.decimal_mark([text])[0] or "odd", text, line)
            for text, line, _ in frame.filter(pl.col("kind").is_null()).rows()
            if not numbers.is_fault(text)
        ]

    def add(self, examples: list[Example], first_line: int) -> None:
        for kind, text, line in examples:
            if len(self._kinds[kind]) < ENOUGH:
                self._kinds[kind].setdefault(text, first_line + line)

    def by_line(self) -> dict[int, str]:
        votes, odd = (len(self._kinds["point"]), len(self._kinds["comma"])), self._kinds["odd"]
        if min(votes) >= ENOUGH:
            raise UnusualError
        if not any(votes) and (len(odd) >= ENOUGH or any("." in text != numbers.tidy(text) for text in odd)):
            raise UnusualError  # what these say depends on the values that were left out
        return {line: text for texts in self._kinds.values() for text, line in texts.items()}
