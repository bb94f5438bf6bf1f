"""The heat map's cells."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import datetime

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from ftc.settlement.deviation.rules import deviation
from ftc.settlement.deviation.rules.hours import KW_MINUTES, Hour
from ftc.settlement.results import Row
from portal.core import clock

_SHADES = [mw * KW_MINUTES for mw in (2, 5, 10, 20)]


@dataclass(frozen=True, slots=True)
class Cell:
    hour: Hour
    row: Row | None  # if it is flagged

    @property
    def at(self) -> datetime:
        return clock.instant(self.hour.start)

    @property
    def mw(self) -> int:
        return round(deviation.mwh(self.hour.deviation))

    @property
    def shade(self) -> int:
        """Return the depth of the cell's colour, from 0 to 4, by the tiers' MW."""
        return bisect_left(_SHADES, abs(self.hour.deviation))


def row(cells: list[Cell]) -> SafeString:
    """Draw a day by the hour on the clock. The hour that spring skips is empty, and the one autumn repeats has two."""
    columns: list[list[Cell]] = [[] for _ in range(24)]
    for cell in cells:
        columns[cell.at.astimezone(clock.PACIFIC).hour].append(cell)
    return render_to_string("settlement/heat_row.html", {"columns": columns})
