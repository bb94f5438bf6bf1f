"""The e-Tag system's two screens, copied as text: a tag's profile, and its approval history (the screenshots of B.1).

The screens give the year and the tag once, or not at all, and a copy may hold either screen or both.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import islice, takewhile

from portal.core import clock
from portal.files import archives, limits, numbers, times
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options
from portal.files.publishers.view import View, plain
from portal.files.schema import squashed
from portal.files.sheets import Row, Sheet

MOST_LINES, LONGEST_LINE = 100_000, 500
_PROFILE_HEADER = re.compile(r"date start( ?\(\w+\))? stop\b", re.IGNORECASE)
_PROFILE_ROW = re.compile(r"\d\d?/\d\d? \d\d?:\d\d \d\d?:\d\d \d")
_OF_A_PROFILE = re.compile(r"^\d\d?/\d\d? |\btrans\b", re.IGNORECASE)
_DATED = re.compile(r"\d+[/:.-]\d")
_IN_BRACKETS = re.compile(r" ?\((?![mk]w)\w+\)", re.IGNORECASE)
_HISTORY_HEADER = re.compile(r"re\w+ ?id request\b.* action time", re.IGNORECASE)
_HEADERS = {"profile": _PROFILE_HEADER, "history": _HISTORY_HEADER}
_STAMP = re.compile(r"((?:\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}) \d\d?:\d\d(?::\d\d)?(?: [AP]M)?)")
_TAG = re.compile(
    r"^(?:e-?)?tag(?: ?(?:id|code))?:? (\S+)$|\b([A-Z\d]+_[A-Z\d_]*\d{4}[A-Z\d]*_[A-Z\d]+)\b", re.IGNORECASE
)
_RESOURCE = re.compile(r"^(?:resource|plant):? (.+)", re.IGNORECASE)
_REASON = re.compile(r"^reason:? (.+)", re.IGNORECASE)
_CAUSE = re.compile(r"^cause:? (.+)", re.IGNORECASE)
_YEAR = re.compile(r"^(?:year|start time):? .*?\b(\d{4})\b", re.IGNORECASE)
_ZONE = re.compile(r"^time ?zone\b|\btimes\b", re.IGNORECASE)
_STARTS_IN = re.compile(r"^(?i:start time).*?:\d\d \(?([PMCE][SDP]T?|UTC?|GMT)\b")
_STATE = re.compile(r"^(?:tag |composite )*(?:state|status):? (\w+)$", re.IGNORECASE)
_TITLES = _TAG, _RESOURCE, _REASON, _CAUSE, _YEAR, _ZONE, _STATE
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
        """The zone that a header of the screens gives, in brackets as a header would end with it."""
        headers = (_IN_BRACKETS.search(screen[0].text) for screen in (self.profile, self.history) if screen)
        return next((found[0] for found in headers if found), "")

    def sheet(self, headers: list[str], rows: Iterable[Row]) -> Sheet:
        """Return the rows under the titles that may give their zone, which the general reader then heeds."""
        titles = [line.text for line in self.titles if not _REASON.match(line.text)]
        if zone := self.stated(_STARTS_IN):
            titles.append(f"Time zone: {zone}")
        return plain(self.name, headers, rows, titles=titles)


def view(sheet: Sheet, options: Options) -> View | None:
    if options.table not in (None, "profiles", "approvals", "tags"):
        return None
    # A line with a tag in it is no screen's header, because only a table has a column for that.
    head = [line for line in map(_line, sheet.head) if "tag" not in line.text.casefold()]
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
    """Find a profile's header, or else its first row if only the rows were copied.

    Other tables start with Date, Start and Stop too, but have no Trans and give years.
    """
    for at, header in enumerate(head):
        if _PROFILE_HEADER.match(header.text):
            return header if any(_OF_A_PROFILE.search(line.text) for line in head[at : at + 4]) else None
    return next((line for line in head if _PROFILE_ROW.match(line.text)), None)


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
        elif _PROFILE_ROW.match(line.text):
            screen = "profile"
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
    return View("approvals", copy.sheet(headers, rows), replace(copy.options, resource=None))


def _action(line: _Line, names: list[str]) -> list[str]:
    """Return a row's id, request, company, action and time."""
    cells = dict(zip(names, line.cells, strict=False))
    if time := next((text for name, text in cells.items() if name.startswith("actiontime")), None):
        return [line.cells[0], *(cells.get(name, "") for name in ("request", "company", "action")), time]
    # With only spaces between the cells, the blank ones are lost. The action is then the word before the time.
    before, stamp, *_ = [*_STAMP.split(line.text), ""]
    words = before.split()
    number, request, *between, action = words + [""] * (3 - len(words))
    return [number, request, "".join(between[:1]), action, stamp]


def _profile(copy: _Copy) -> View:
    headers = ["tag_id", "resource", "reason", "cause", f"start{copy.zone}", f"stop{copy.zone}", "market_mw", "mw"]
    notices: list[str] = []
    rows = _steps(copy, notices)
    if state := copy.stated(_STATE):
        headers, rows = [*headers, "Tag state"], ((number, [*cells, state]) for number, cells in rows)
    sheet = copy.sheet(headers, rows)
    return View("profiles", sheet, copy.options, notices, also="approvals" if copy.history else "")


def _steps(copy: _Copy, notices: list[str]) -> Iterator[Row]:
    """Yield the profile's rows, and add to the notices. It is lazy, so a copy with no year is still recognised."""
    lines = [line for line in copy.profile if _DATED.match(line.text)]
    levels = [dict(enumerate(line.cells[3:])) for line in lines]
    energy, market, is_stand_in = _columns(copy, max(map(len, levels), default=2))
    once, spans = [copy.tag_id, *map(copy.stated, (_RESOURCE, _REASON, _CAUSE))], list(_spans(copy, lines))
    notices += [_STAND_IN] if is_stand_in else []
    notices += _against_total(copy, spans, [its.get(energy, "") for its in levels], energy)
    for line, span, its in zip(lines, spans, levels, strict=True):
        yield line.number, [*once, *map(str, span), its.get(market, ""), its.get(energy, "")]


def _columns(copy: _Copy, count: int) -> tuple[int, int, bool]:
    """Return the places of the curtailed level and the market level, and whether transmission stands in for that."""
    names = _names(copy, count)
    places = [place for place in range(count) if "mwh" not in names[place]]
    if len(places) < 2:
        cause = "it has one column of MW, which shows no curtailment. Copy the market level or the transmission too"
        raise InputError(Problem(copy.name, cause, copy.profile[0].number))
    market, transmission, current = (
        [place for place in places if word in names[place]] for word in ("market", "trans", "current")
    )
    scheduled = (market or transmission or places[1:])[0]
    others = [place for place in places if place != scheduled]
    curtailed = (current or [place for place in others if place not in transmission] or others)[0]
    return curtailed, scheduled, not market


def _names(copy: _Copy, count: int) -> list[str]:
    """Return the name of each column of levels, or a blank. The names may take two lines."""
    above = takewhile(lambda line: not _DATED.match(line.text), copy.profile[:2])
    lines = [line.cells[3:] if _PROFILE_HEADER.match(line.text) else line.cells[-count:] for line in above]
    whole = [cells for cells in lines if len(cells) == count]  # only such a line can say which column is which
    return [" ".join(cells[place] for cells in whole).casefold() for place in range(count)]


def _spans(copy: _Copy, lines: Sequence[_Line]) -> Iterator[tuple[datetime, datetime]]:
    """Yield each row's start and stop as the wall clock showed them."""
    previous = None
    for line in lines:
        try:
            day = _day(copy, line.cells[0], previous)
            start, stop = (times.parse(f"{day} {each.replace('.', ':')}") for each in line.cells[1:3])
        except (ValueError, OverflowError):
            cause = f"{quoted(line.text)} does not begin with a date, a start and a stop, such as 9/03 15:12 15:27"
            raise InputError(Problem(copy.name, cause, line.number)) from None
        # A stop that is not after its start is on the next day, unless both are in the hour that autumn repeats.
        is_repeated = start.hour == stop.hour == 1 and len(times.instants(start, clock.PACIFIC)) == 2
        if stop <= start and not is_repeated:
            stop += timedelta(days=1)
        yield start, stop
        previous = day


def _day(copy: _Copy, text: str, previous: date | None) -> date:
    """Return a row's date. If it has no year, the year turns when the month falls."""
    if times.is_day(text):
        return times.parse(text).date()
    month, day = map(int, text.split("/"))
    if not previous:
        return date(_first_year(copy, month), month, day)
    return date(previous.year + 1 if month < previous.month else previous.year, month, day)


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
