"""One table's rows as columns of text, and the checks that turn a column into values."""

import re
import unicodedata
from array import array
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import date, datetime, timedelta, tzinfo
from decimal import ROUND_HALF_UP, Decimal
from enum import StrEnum
from functools import cached_property, lru_cache
from itertools import groupby
from typing import TypeVar
from zoneinfo import ZoneInfo

from portal.core.clock import PACIFIC
from portal.files import limits, numbers, progress, schema, times
from portal.files.errors import MOST_PROBLEMS, InputError, Problem, quoted
from portal.files.options import Options

T = TypeVar("T")
FAULTS = "took these words for a missing value"
Choice = TypeVar("Choice", bound=StrEnum)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_ESCAPE = re.compile(r"^'(?='*\s*[=+\-@])")  # how a CSV keeps a spreadsheet from running text
_SWITCH = dict.fromkeys(["1", "true", "yes", "y", "on"], True) | dict.fromkeys(["0", "false", "no", "n", "off"], False)
_TIME_COLUMN = re.compile(r"start|stop|time|.*_at|.*_date")
_NUMBER_COLUMN = re.compile(r"(.*_)?mw|price|value|[km]wh|charge|share|amount")


class Table:
    """Each reading method gives one value a row, with None for a blank cell or a refused one.

    Problems gather, so that a user sees several at once. `check` raises them.
    """

    def __init__(
        self,
        file: str,
        row_numbers: Sequence[int],
        cells: dict[str, list[str]],
        headers: dict[str, str],
        options: Options,
        delimiter: str = ",",
    ) -> None:
        self.file, self.row_numbers, self.cells, self.headers = file, row_numbers, cells, headers
        self.options, self.delimiter = options, delimiter
        self.notices: list[str] = []
        self.ignored: list[str] = []  # the headers of the columns that were not read
        self.parts = [(0, file)]  # the first index of each file or worksheet that the rows came from
        self.value_headers: list[str] = []  # where one row gave several values, the header that each was under
        self.zones_used: set[tzinfo] = set()  # for the times that have no offset
        self.edition: tuple[str, ...] = ()  # of a publisher's report that is reissued
        self.also = ""  # a second table that its file holds
        self._problems: list[Problem] = []

    def __len__(self) -> int:
        return len(self.row_numbers)

    def text(self, column: str) -> list[str]:
        return self.cells.get(column) or [""] * len(self)

    def notice(self, message: str) -> None:
        if (notice := str(Problem(self.file, message))) not in self.notices[-100:]:
            self.notices.append(notice)

    def split(self, names: Sequence[str]) -> Iterator["Table"]:
        """Yield a table for each of the rows' names, so that a big file's working copies stay small."""
        members: dict[str, array[int]] = defaultdict(lambda: array("i"))
        for index, name in enumerate(names):
            members[name].append(index)
        self.decimal_mark, self.date_order  # noqa: B018 (the whole file settles these, and each copy keeps them)
        for indexes in progress.through(members.values(), "Checking", len(members)):
            yield self.take(indexes)

    def take(self, indexes: Sequence[int]) -> "Table":
        """Return a table of those rows, which are in order and may repeat. It shares notices and problems."""
        some = copy(self)
        some.row_numbers = array("l", (self.row_numbers[index] for index in indexes))
        some.cells = {column: [cells[index] for index in indexes] for column, cells in self.cells.items()}
        some.value_headers = [self.value_headers[index] for index in indexes] if self.value_headers else []
        some.parts = [(bisect_left(indexes, first), file) for first, file in self.parts]
        return some

    def part(self, index: int) -> int:
        return bisect_right(self.parts, index, key=lambda part: part[0]) - 1

    def place(self, index: int) -> str:
        """Name a row, for a message about another one."""
        row = f"row {self.row_numbers[index]}"
        return f"{row} of {self.parts[self.part(index)][1]}" if len(self.parts) > 1 else row

    def problem(self, index: int, column: str, cause: str) -> Problem:
        spread = self.value_headers and column in ("mw", "price", "mwh")
        header = self.value_headers[index] if spread else self.headers.get(column, column)
        return Problem(self.parts[self.part(index)][1], cause, self.row_numbers[index], header)

    def drop_faults(self, column: str) -> None:
        """Blank what a historian writes in place of a value, and what --missing names."""
        texts = self.text(column)
        faults = {text for text in set(texts) if self.is_missing(column, text)}
        if faults:
            self.cells[column] = ["" if text in faults else text for text in texts]
            self.notice_counts(FAULTS, Counter(text for text in texts if text in faults))

    def is_missing(self, column: str, text: str) -> bool:
        if self.options.missing and _sentinels(*self.options.missing).match(text):
            return True
        # No instrument measures a price, so NaN there is a broken calculation.
        return numbers.is_fault(text) and not (column == "price" and numbers.is_nan(text))

    def notice_counts(self, what: str, words: Counter[str]) -> None:
        if words:
            counts = ", ".join(f"{quoted(text)} in {count:,}" for text, count in words.most_common(10))
            self.notice(f"{what}: {counts} of the rows")

    def refuse(self, index: int, column: str, cause: str, answers: Sequence[str] = ()) -> None:
        self._problems.append(replace(self.problem(index, column, cause), answers=tuple(answers)))
        if len(self._problems) >= MOST_PROBLEMS:
            self.check()

    def check(self) -> None:
        if self._problems:
            raise InputError(*sorted(self._problems, key=lambda problem: problem.row or 0))

    def values(self, column: str, parse: Callable[[str], T], *, required: bool = False) -> list[T | None]:
        """Parse each distinct text once. `parse` raises ValueError with words that follow the quoted cell."""
        texts = self.text(column)
        parsed: dict[str, T | None] = {"": None}
        causes = {"": "a value is required"} if required else {}
        for text in set(texts) - {""}:
            try:
                parsed[text] = parse(text)
            except ValueError as error:
                parsed[text], causes[text] = None, f"{quoted(text)} {error}"
        if causes:
            for index, text in enumerate(texts):
                if text in causes:
                    self.refuse(index, column, causes[text])
        return [parsed[text] for text in texts]

    def names(self, column: str, *, required: bool = False, longest: int = limits.NAME_LENGTH) -> list[str]:
        def parse(text: str) -> str:
            name = unicodedata.normalize("NFC", " ".join(_ESCAPE.sub("", text).split()))
            if len(name) > longest:
                raise ValueError(f"is longer than the limit of {longest:,} characters")
            if _CONTROL.search(name):
                raise ValueError("holds a control character")
            return name

        return [name or "" for name in self.values(column, parse, required=required)]

    def choices(
        self, column: str, kind: type[Choice], *, required: bool = False, synonyms: Mapping[str, Choice] | None = None
    ) -> list[Choice | None]:
        def parse(text: str) -> Choice:
            if synonyms and schema.squashed(text) in synonyms:
                return synonyms[schema.squashed(text)]
            for choice in kind:
                if schema.squashed(choice) == schema.squashed(text):
                    return choice
            raise ValueError(f"is not one of {', '.join(kind)}")

        return self.values(column, parse, required=required)

    def switches(self, column: str) -> list[bool | None]:
        def parse(text: str) -> bool:
            if text.lower() not in _SWITCH:
                raise ValueError("must be true or false, or 1 or 0")
            return _SWITCH[text.lower()]

        return self.values(column, parse)

    def decimals(self, column: str, most: int, *, signed: bool = False, required: bool = False) -> list[Decimal | None]:
        return self.values(column, lambda text: self._number(text, most, signed), required=required)

    def scaled(
        self, column: str, scale: int, most: int, *, signed: bool = False, required: bool = False
    ) -> list[int | None]:
        """Return each number times `scale`, rounded to a whole one."""
        return self.values(
            column,
            lambda text: int((self._number(text, most, signed) * scale).to_integral_value(ROUND_HALF_UP)),
            required=required,
        )

    def kw(self, column: str, *, signed: bool = False, required: bool = False) -> list[int | None]:
        return self.quantities(column, "MW", 1000, limits.MW, signed=signed, required=required)

    def quantities(
        self, column: str, unit: str, scale: int, most: int, *, signed: bool = False, required: bool = False
    ) -> list[int | None]:
        """Scale as `scaled` does, for a column in `unit` whose header may give it in k for M, or M for k."""
        stated = schema.stated_unit(self.headers.get(column, "")) or unit
        if stated[1:] == unit[1:] and stated != unit:
            scale, most = (scale // 1000, most * 1000) if stated[0] == "k" else (scale * 1000, most // 1000)
        elif stated[0] != unit[0] and len(self):
            self.refuse(0, column, f"its header says {stated}, and this column is in {unit}")
        return self.scaled(column, scale, most, signed=signed, required=required)

    @property
    def power_columns(self) -> list[str]:
        return [column for column in self.headers if column == "mw" or column.endswith("_mw")]

    @property
    def states_unit(self) -> bool:
        """Say whether an option or the header gives the unit of a meter's values."""
        header = self.headers["mw"]
        is_implied = self.value_headers and header == "mw"  # a wide layout's values have no header of their own
        return bool(self.options.unit or (schema.stated_unit(header) and not is_implied))

    def take_unit(self, unit: str, source: str) -> None:
        self.options = replace(self.options, unit=unit)
        self.notice(f"took the unit {unit} from {source}. If that is wrong, give --unit")

    def state_season(self, name: str) -> None:
        """Put PST or PDT in the headers of the times, where it is checked against their dates."""
        for column in filter(schema.is_time, self.cells.keys() & self.headers.keys()):
            self.headers[column] += f" ({name})"

    @property
    def unit(self) -> str:
        """Return the unit of a meter's values."""
        if not self.options.unit and (other := schema.foreign_unit(self.headers["mw"])):
            cause = f"its header says {other}, which is none of MW, kW, MWh and kWh. If it is one, give --unit"
            raise InputError(Problem(self.file, cause, column=self.headers["mw"]))
        return self.options.unit or schema.stated_unit(self.headers["mw"]) or "MW"

    def _number(self, text: str, most: int, signed: bool) -> Decimal:
        value = numbers.parse(text, self.decimal_mark)
        if abs(value) > most:
            advice = f". If it stands for no reading, give --missing {text}" if numbers.is_overflow(value) else ""
            raise ValueError(f"is beyond the limit of {most:,}{advice}")
        if value < 0 and not signed:
            raise ValueError("cannot be negative")
        return value

    def zone(self, column: str) -> tzinfo | None:
        """Return the zone of a column's times. What is said of one end of a span holds for the other."""
        ends = ("start", "stop") if column in ("start", "stop") else ()
        stated = filter(None, (schema.stated_zone(self.headers.get(each, "")) for each in (column, *ends)))
        return next(map(ZoneInfo, stated), self.options.timezone)

    def written(self, column: str, *, required: bool = False) -> list[datetime | None]:
        """Return the times as they stand, with a zone only where the text gives one."""
        return self.values(column, lambda text: times.parse(text, self.date_order), required=required)

    def instants(
        self,
        column: str,
        *,
        required: bool = False,
        series: Sequence[Hashable] | None = None,
        ends_span: bool = False,
        needed: Sequence[bool] | None = None,
        zones: Sequence[tzinfo] | None = None,
    ) -> list[datetime | None]:
        """Return the times in UTC.

        `series` says which rows belong together, so that their order can settle a repeated hour. A row that is not
        `needed` helps with that, but may itself be unsettled. `zones` gives each row's default zone.
        """
        zone, written = self.zone(column), self.written(column, required=required)
        keys = list(zip(written, [zone or PACIFIC] * len(self) if zone or not zones else zones, strict=True))
        meanings = {(at, tz): times.instants(at, tz) for at, tz in set(keys) if at}
        self.zones_used |= {tz for at, tz in meanings if not at.tzinfo}
        self.check_zone(column, written)
        if ends_span:
            meanings = {key: found or times.end_of_skipped_hour(*key) for key, found in meanings.items()}
        possible = [meanings[at, tz] if at else () for at, tz in keys]
        chosen = [each[0] if len(each) == 1 else None for each in possible]
        if all(len(found) == 1 for found in meanings.values()):
            return chosen

        members = defaultdict(list)
        for index, key in enumerate(series or ()):
            members[key].append(index)
        for rows in members.values():
            # Files that overlap each run through the hour by themselves. One may also stop inside it.
            parts = [list(part) for _, part in groupby(rows, self.part)] if len(self.parts) > 1 else [rows]
            parts.sort(key=lambda part: possible[part[0]])
            together = [[index for part in parts for index in part]] if len(parts) > 1 else []
            for some in parts + together:
                for index, at in zip(some, times.resolve([possible[index] for index in some]), strict=True):
                    chosen[index] = chosen[index] or at
        nights = {(at.date(), tz) for (at, tz), found in meanings.items() if len(found) == 2}
        for rows in members.values() if ends_span else ():
            _ends_by_own_clock(rows, keys, nights, chosen)
        for index, at in enumerate(chosen):
            if at is None and written[index] and (needed is None or needed[index]):
                self.refuse(index, column, _clock_change(self.text(column)[index], possible[index], keys[index][1]))
        return chosen

    def check_zone(self, column: str, written: list[datetime | None]) -> None:
        """Check the times against their header's zone. Under "PST", a summer time may be standard or mislabelled."""
        header, given = self.headers.get(column, ""), self.options.timezone
        if (stated := schema.stated_zone(header)) and given and stated != str(given) and self.zones_used:
            self.notice(f"kept the zone that the header {quoted(header)} gives")
        if stated or given:
            return
        if schema.names_other_zone(header) and (plain := [n for n, at in enumerate(written) if at and not at.tzinfo]):
            raise InputError(self.problem(plain[0], column, "its header names another zone. Give --timezone"))
        said = schema.words(header.casefold().replace("pacific standard", "pst"))
        if len(names := schema.SEASONAL.keys() & said) == 1:
            offset = timedelta(hours=schema.SEASONAL[name := names.pop()])
            for index, at in enumerate(written):
                if (
                    at
                    and not at.tzinfo
                    and offset not in (PACIFIC.utcoffset(at), PACIFIC.utcoffset(at.replace(fold=1)))
                ):
                    cause = f"its header says {name.upper()}, which clocks did not show then. Give --timezone "
                    advice = f"America/Los_Angeles if the times follow the clock, or Etc/GMT+{-schema.SEASONAL[name]}"
                    raise InputError(self.problem(index, column, f"{cause}{advice} if they keep {name.upper()}"))

    @cached_property
    def decimal_mark(self) -> str:
        if self.options.decimal:
            return self.options.decimal
        texts = self._distinct(_NUMBER_COLUMN)
        mark, doubtful = numbers.decimal_mark(texts)
        if self.delimiter == ";" and not (mark or doubtful):
            unit = self.options.unit or schema.stated_unit(self.headers.get("mw", ""))
            dotted = numbers.dotted_thousands(texts, megawatts=unit == "MW", kilowatts=unit in ("kW", "kWh"))
            if dotted and dotted in texts:
                raise self._ambiguous(_NUMBER_COLUMN, dotted, "may be in thousands. Give --decimal comma or point")
        if mark or not doubtful:
            return mark or "point"
        # Beside an ungrouped 1500, 1,234 is as likely a decimal as a cell with another format.
        mixed = self.delimiter == "," and not doubtful.startswith("$") and any(t.isdigit() and t[3:] for t in texts)
        if mixed or self.delimiter not in (",", ";"):
            raise self._ambiguous(_NUMBER_COLUMN, doubtful, "may have a decimal comma. Give --decimal comma or point")
        mark, other = ("comma", "point") if self.delimiter == ";" else ("point", "comma")
        self.notice(f"read {quoted(doubtful)} as {numbers.parse(doubtful, mark)}. If it is not, give --decimal {other}")
        return mark

    @cached_property
    def date_order(self) -> str:
        if self.options.dates:
            return self.options.dates
        # Read backwards, so that the first of each kind is the one that stays.
        examples = {times.date_order(text): text for text in reversed(self._distinct(_TIME_COLUMN))}
        if "dmy" in examples and "mdy" in examples:
            cause = f"has the day first, and {quoted(examples['mdy'])} has the month first"
            raise self._ambiguous(_TIME_COLUMN, examples["dmy"], cause)
        if examples.keys() - {None} == {"either"}:
            # Semicolons come from spreadsheets in countries that put the day first.
            if self.delimiter == ";":
                cause = "may have the day or the month first. Give --dates dmy or mdy"
                raise self._ambiguous(_TIME_COLUMN, examples["either"], cause)
            self.notice(
                f"read {quoted(examples['either'])} with the month first. If the day is first, give --dates dmy"
            )
        return "dmy" if "dmy" in examples else "mdy"

    def _distinct(self, columns: re.Pattern[str]) -> list[str]:
        return [text for name, texts in self.cells.items() if columns.fullmatch(name) for text in dict.fromkeys(texts)]

    def _ambiguous(self, columns: re.Pattern[str], text: str, cause: str) -> InputError:
        name = next(name for name, texts in self.cells.items() if columns.fullmatch(name) and text in texts)
        return InputError(self.problem(self.cells[name].index(text), name, f"{quoted(text)} {cause}"))


@lru_cache
def _sentinels(*given: str) -> re.Pattern[str]:
    return re.compile(numbers.sentinels(given))


def _ends_by_own_clock(
    rows: list[int],
    keys: Sequence[tuple[datetime | None, tzinfo]],
    nights: set[tuple[date, tzinfo]],
    chosen: list[datetime | None],
) -> None:
    """Settle each autumn night of one series again, where its ends fit that way of writing them."""
    for day, zone in nights:
        night = {n: at for n in rows if (at := keys[n][0]) and not at.tzinfo and at.date() == day and at.hour < 4}
        for index, end in zip(night, times.resolve_ends(list(night.values()), zone) or (), strict=False):
            chosen[index] = end


def _clock_change(text: str, possible: tuple[datetime, ...], zone: tzinfo) -> str:
    fixed = ". If the file keeps standard time all year, give --timezone Etc/GMT+8" if str(zone) == str(PACIFIC) else ""
    if not possible:
        return f"{quoted(text)} does not exist in {zone}: the clocks skipped that hour for daylight saving{fixed}"
    first, second = (at.astimezone(zone).isoformat() for at in possible)
    return (
        f"{quoted(text)} is ambiguous: that hour is repeated when daylight saving ends, and the order of the rows "
        f"does not say which is meant. Write {first} or {second}{fixed}"
    )
