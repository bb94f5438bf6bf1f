"""Layouts in which a row holds several values: one for each plant, or for each numbered hour."""

from array import array

from portal.files import hours
from portal.files.errors import InputError, Problem, quoted
from portal.files.header import QUALITY, Header
from portal.files.schema import stated_unit
from portal.files.table import Table


class Spread:
    """Makes a row of the table from each such value."""

    def __init__(self, found: Header, seen: dict[str, str]) -> None:
        self.found, self.seen = found, seen
        self.places, self.values = array("h"), list[str]()
        self.qualities: list[str] = []

    def take(self, row: list[str]) -> int:
        """Take one wide row, and return how many rows it makes."""
        before = len(self.values)
        for place in self.found.spread:
            if row[place] or self.found.spread_over not in (hours.HOUR, "start"):  # most days have no hour 25
                self.places.append(place)
                self.values.append(self.seen.setdefault(row[place], row[place]))
                if own := self.found.spread_quality:
                    text = row[own[place]] if place in own else ""
                    self.qualities.append(self.seen.setdefault(text, text))
        return len(self.values) - before

    def fill(self, table: Table, value: str, units: list[str]) -> None:
        """Put the values that were taken into the table. `units` is the row under the header."""
        found, first = self.found, self.found.cells[next(iter(self.found.spread))]
        stated = {stated_unit(text) for at in found.spread for text in (found.cells[at], units[at])} - {None}
        if len(stated) > 1:
            raise InputError(Problem(table.file, "its columns of values have different units", found.row, first))
        table.cells |= {value: self.values, found.spread_over: [found.spread[at] for at in self.places]}
        table.headers |= {value: f"values ({stated.pop()})" if stated else value, found.spread_over: first}
        table.value_headers = [found.cells[at] for at in self.places]
        if self.qualities:
            column = f"{QUALITY} of each"
            table.cells[column], table.headers[column] = self.qualities, found.cells[min(found.spread_quality.values())]
        if found.spread_over == "resource":
            names = ", ".join(map(quoted, list(found.spread.values())[:60]))
            table.notice(f"took these headers for resources: {names}")
