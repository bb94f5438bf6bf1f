"""The heat map's cells. They are written here, because a template takes ten times as long over a month's 744."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import datetime
from html import escape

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
        """From 0 to 4, by the tiers' MW. It only colours a cell."""
        return bisect_left(_SHADES, abs(self.hour.deviation))


def row(cells: list[Cell]) -> SafeString:
    """A day, by the hour on the clock: nothing for the one that spring skips, and two for the one autumn repeats."""
    columns = [""] * 24
    for cell in cells:
        columns[cell.at.astimezone(clock.PACIFIC).hour] += _span(cell)
    return SafeString("".join(f"<td>{each}</td>" for each in columns))


def _span(cell: Cell) -> str:
    if cell.hour.unjudged:
        return f'<span class="gap" title="Not judged: {escape(cell.hour.unjudged)}">·</span>'
    classes = f"{'up' if cell.hour.deviation > 0 else 'down'} s{cell.shade}"
    if cell.row:
        classes += " flagged" if cell.row.figures["flagged_under_both"] else " flagged doubtful"
    return f'<span class="{classes}">{cell.mw}</span>'
