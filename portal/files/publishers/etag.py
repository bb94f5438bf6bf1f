"""The e-Tag system's two screens, copied as text: a tag's profile, and its approval history (the screenshots of B.1).

The screens give the year and the tag once, or not at all, and a copy may hold either screen or both.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import islice

from portal.core import clock
from portal.files import archives, limits, numbers, times
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options
from portal.files.publishers.view import View, plain
from portal.files.schema import squashed
from portal.files.sheets import Row, Sheet

MOST_LINES, LONGEST_LINE = 100_000, 500
_PROFILE_HEADER = re.compile(r"date start stop\b", re.IGNORECASE)
_HISTORY_HEADER = re.compile(r"re\w+ ?id request\b.* action time(?P<zone> \(\w+\))?", re.IGNORECASE)
_HEADERS = {"profile": _PROFILE_HEADER, "history": _HISTORY_HEADER}
_STAMP = re.compile(r"((?:\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}) \d\d?:\d\d(?::\d\d)?(?: [AP]M)?)")
_TAG = re.compile(
    r"^(?:e-?)?tag(?: ?(?:id|code))?:? (\S+)$|\b([A-Z\d]+_[A-Z\d_]*\d{4}[A-Z\d]*_[A-Z\d]+)\b", re.IGNORECASE
)
_RESOURCE = re.compile(r"^(?:resource|plant):? (.+)", re.IGNORECASE)
_REASON = re.compile(r"^reason:? (.+)", re.IGNORECASE)
_CAUSE = re.compile(r"^cause:? (.+)", re.IGNORECASE)
_YEAR = re.compile(r"^(?:year|start time):? .*?\b(\d{4})\b", re.IGNORECASE)
_ZONE = re.compile(r"^time ?zone:? (\w+)$", re.IGNORECASE)
_TITLES = _TAG, _RESOURCE, _REASON, _CAUSE, _YEAR, _ZONE
_STAND_IN = "took the transmission column for market_mw. Transmission beyond the schedule will look like a curtailment"


@dataclass(frozen=True, slots=True)
class _Line:
    number: int
    cells: list[str]
    text: str  # the cells, with one space between words


@dataclass(frozen=True, slots=True)
class _Copy:
    """The copied lines, and the screens among them. Each screen starts with its header."""

    name: str
    options: Options
    profile: Sequence[_Line]
    history: Sequence[_Line]
    titles: Sequence[_Line]  # the lines around them

    def stated(self, pattern: re.Pattern[str]) -> str:
        # A replacement's reason names another tag.
        found = (
            pattern.search(line.text) for line in self.titles if pattern is _REASON or not _REASON.match(line.text)
        )
        return next((match[match.lastindex or 0] for match in found if match), "")

    @property
    def tag_id(self) -> str:
        stated = self.stated(_TAG)
        if self.options.tag and stated not in ("", self.options.tag):  # an option never overrules the file
            raise InputError(
                Problem(self.name, f"{quoted(stated)} is not the {quoted(self.options.tag)} that --tag gives")
            )
        if tag_id := stated or self.options.tag:
            return tag_id
        raise InputError(Problem(self.name, "it does not name its tag. Give --tag"))

    @property
    def zone(self) -> str:
        """The zone that the screens are shown in, as a header would end with it."""
        header = _HISTORY_HEADER.match(self.history[0].text) if self.history else None
        return f" ({zone})" if (zone := self.stated(_ZONE)) else (header and header["zone"]) or ""


def view(sheet: Sheet, options: Options) -> View | None:
    if options.table not in (None, "profiles", "approvals", "tags"):
        return None
    head = [
        line for line in map(_line, sheet.head) if "tag" not in line.text.casefold()
    ]  # a table names it in a column
    header = _profile_header(head) or next((line for line in head if _HISTORY_HEADER.match(line.text)), None)
    # Text is seen once for each delimiter. A copy with none is taken under tabs, as a comma in it is part of a number.
    if not header or not (sheet.delimiter == "\t" or len(dict(sheet.head)[header.number]) > 3):
        return None
    copy = _split(sheet, options)
    wants_history = "approval" in (options.table or archives.stem(sheet.name)).casefold()
    return _history(copy) if copy.history and (wants_history or not copy.profile) else _profile(copy)


def _line(row: Row) -> _Line:
    """Take a row's cells. A line with no delimiter has lost its blank cells, and is split at its spaces."""
    number, cells = row
    words = " ".join(cells).split()
    tidy = [" ".join(cell.split()) for cell in cells] if len(cells) > 1 else words
    while tidy and not tidy[-1]:
        tidy.pop()
    return _Line(number, tidy, " ".join(words)[:LONGEST_LINE])


def _profile_header(head: Sequence[_Line]) -> _Line | None:
    """Find a profile's header. Other tables start with Date, Start and Stop too, but have no Trans and give years."""
    at = next((index for index, line in enumerate(head) if _PROFILE_HEADER.match(line.text)), len(head))
    marks = (re.search(r"^\d\d?/\d\d? |\btrans\b", line.text, re.IGNORECASE) for line in head[at : at + 4])
    return head[at] if any(marks) else None


def _split(sheet: Sheet, options: Options) -> _Copy:
    rows = list(islice(sheet.rows_after(0), MOST_LINES + 1))
    if len(rows) > MOST_LINES:
        raise InputError(Problem(sheet.name, f"a copy of a tag's screens may have at most {MOST_LINES:,} lines"))
    screens: dict[str, list[_Line]] = {"titles": []}
    screen = "titles"
    for line in filter(lambda line: line.text, map(_line, rows)):
        if starts := next((name for name, header in _HEADERS.items() if header.match(line.text)), ""):
            if starts in screens:
                cause = f"a second {starts} starts here. Give one tag at a time"
                raise InputError(Problem(sheet.name, cause, line.number))
            screen = starts
        # Titles may come between the two screens too.
        is_row = starts or line.text[0].isdigit()
        is_title = not is_row and any(each.search(line.text) for each in _TITLES)
        screens.setdefault("titles" if is_title else screen, []).append(line)
    return _Copy(sheet.name, options, screens.get("profile", []), screens.get("history", []), screens["titles"])


def _history(copy: _Copy) -> View:
    header, *lines = copy.history
    names = [squashed(cell) for cell in header.cells]
    rows = ((line.number, [copy.tag_id, *_action(line, names)]) for line in lines if line.text[0].isdigit())
    headers = ["tag_id", "request_id", "request", "company", "action", f"Action Time{copy.zone}"]
    return View("approvals", plain(copy.name, headers, rows), replace(copy.options, resource=None))


def _action(line: _Line, names: list[str]) -> list[str]:
    """Return a row's id, request, company, action and time."""
    cells = dict(zip(names, line.cells, strict=False))
    if time := next((text for name, text in cells.items() if name.startswith("actiontime")), None):
        return [line.cells[0], *(cells.get(name, "") for name in ("request", "company", "action")), time]
    # With only spaces between the cells, the blank ones are lost. The action is then the word before the time.
    before, stamp, *_ = [*_STAMP.split(line.text), ""]
    number, request, *between, action = [*before.split(), "", ""][: max(len(before.split()), 3)]
    return [number, request, "".join(between[:1]), action, stamp]


def _profile(copy: _Copy) -> View:
    headers = ["tag_id", "resource", "reason", "cause", f"start{copy.zone}", f"stop{copy.zone}", "market_mw", "mw"]
    notices: list[str] = []
    sheet = plain(copy.name, headers, _steps(copy, notices))
    return View("profiles", sheet, copy.options, notices, also="approvals" if copy.history else "")


def _steps(copy: _Copy, notices: list[str]) -> Iterator[Row]:
    """Yield the profile's rows, and add to the notices. It is lazy, so a copy with no year is still recognised."""
    lines = [line for line in copy.profile if re.match(r"\d+[/:.-]\d", line.text)]
    levels = [dict(enumerate(line.cells[3:])) for line in lines]
    energy, market, is_stand_in = _columns(copy, max(map(len, levels), default=2))
    once, spans = [copy.tag_id, *map(copy.stated, (_RESOURCE, _REASON, _CAUSE))], list(_spans(copy, lines))
    notices += [_STAND_IN] if is_stand_in else []
    notices += _against_total(copy, spans, [its.get(energy, "") for its in levels], energy)
    for line, span, its in zip(lines, spans, levels, strict=True):
        yield line.number, [*once, *map(str, span), its.get(market, ""), its.get(energy, "")]


def _columns(copy: _Copy, count: int) -> tuple[int, int, bool]:
    """Return the places of the curtailed level and the market level, and whether transmission stands in for that."""
    header, *under = copy.profile[:2]
    if count < 2:
        cause = "it has one column of MW, which shows no curtailment. Copy the market level or the transmission too"
        raise InputError(Problem(copy.name, cause, header.number))
    # The names may take two lines. Only a line with one name for each column can say which is which.
    lines = [header.cells[3:], *(line.cells[-count:] for line in under if not re.match(r"\d+/", line.text))]
    names = [" ".join(parts).casefold() for parts in zip(*(each for each in lines if len(each) == count), strict=True)]
    market = next((index for index, name in enumerate(names) if "market" in name), None)
    if market is None:
        return 0, next((index for index, name in enumerate(names) if index and "trans" in name), 1), True
    others = [index for index in range(count) if index != market]
    return next((index for index in others if "current" in names[index]), others[0]), market, False


def _spans(copy: _Copy, lines: Sequence[_Line]) -> Iterator[tuple[datetime, datetime]]:
    """Yield each row's start and stop as the wall clock showed them. The year turns when the month falls."""
    previous = None
    for line in lines:
        try:
            day_text, *clocks = line.cells[:3]
            month, day, *year = map(int, day_text.split("/"))
            year = year or [previous.year + (month < previous.month) if previous else _first_year(copy, month)]
            start, stop = (times.parse(f"{date(year[0], month, day)} {each.replace('.', ':')}") for each in clocks)
        except (ValueError, OverflowError):
            cause = f"{quoted(line.text)} does not begin with a date, a start and a stop, such as 9/03 15:12 15:27"
            raise InputError(Problem(copy.name, cause, line.number)) from None
        # A stop that is not after its start is on the next day, unless both are in the hour that autumn repeats.
        is_repeated = start.hour == stop.hour == 1 and len(times.instants(start, clock.PACIFIC)) == 2
        yield start, stop + timedelta(days=stop <= start and not is_repeated)
        previous = start


def _first_year(copy: _Copy, month: int) -> int:
    if year := copy.options.year or copy.stated(_YEAR):
        if not (year.isdecimal() and limits.FIRST_YEAR <= int(year) <= limits.LAST_YEAR):
            raise InputError(Problem(copy.name, f"{quoted(year)} is not a year. Give --year, such as 2025"))
        return int(year)
    if stamp := next(filter(None, (_STAMP.search(line.text) for line in copy.history)), None):
        acted = times.parse(stamp[0])
        return acted.year + round((acted.month - month) / 12)  # the year that is nearest to it
    raise InputError(Problem(copy.name, "its dates have no year. Give --year"))


def _against_total(
    copy: _Copy, spans: Sequence[tuple[datetime, datetime]], mws: Sequence[str], place: int
) -> Iterator[str]:
    """Say so if the rows do not come to the screen's total, which means that some were not copied."""
    totals = next((line.text.partition(":")[2].split() for line in copy.profile if "total:" in line.text.lower()), [])
    with suppress(ValueError, IndexError):  # the reader refuses a level that is no number
        ends = ([clock.second_of(at.replace(tzinfo=clock.PACIFIC)) for at in span] for span in spans)
        seconds = (stop - start for start, stop in ends)
        mwh = sum((numbers.parse(mw) * length for mw, length in zip(mws, seconds, strict=True)), Decimal()) / 3600
        if abs(mwh - numbers.parse(totals[place])) > 1:
            yield f"its rows come to {mwh:,.0f} MWh, and its total says {totals[place]}. Are some rows missing?"
