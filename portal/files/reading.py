"""The state of one reading of input: the facts so far, and what its rows may refer to."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from difflib import SequenceMatcher, get_close_matches
from typing import TypeVar

from portal.core.facts import Dataset, PriceSeries, TariffValue
from portal.core.series import Series
from portal.core.tags import CODE_LENGTH
from portal.files import numbers
from portal.files.errors import quoted
from portal.files.options import Options
from portal.files.schema import Schema
from portal.files.table import Table

T = TypeVar("T")
Key = TypeVar("Key", bound=Hashable)


class Known:
    """What is already stored. Offline, nothing is."""

    takes_any_name = False  # a file by itself has nothing to check its resources, groups and tags against
    takes_history_first = True  # an approval history may name a tag that is not known yet
    latest_sample: datetime | None = None  # a measurement or an event that is stamped later than this is refused

    @property
    def is_offline(self) -> bool:
        """Say whether the input is only being calculated from. A result then never depends on today's date."""
        return self.latest_sample is None

    def holds_tariff_value(self, value: TariffValue) -> bool:
        return False

    def resources(self) -> Collection[str]:
        return ()

    def owners(self) -> Collection[tuple[str, str]]:
        """Return each (customer, resource) in which that customer holds the resource, or once did."""
        return ()

    def other_names(self) -> Mapping[str, str]:
        """Return each resource's name by its other names, such as a historian's tag or a meter's number."""
        return {}

    def capacities(self) -> Mapping[str, int | None]:
        return {}

    def groups(self) -> Collection[str]:
        return ()

    def links(self) -> Mapping[str, str]:
        return {}

    def tag_resources(self, tag_ids: Collection[str]) -> Mapping[str, str]:
        return {}

    def spacing(self, resource: str, source: str, near: int) -> int | None:
        """Return the usual length in seconds of the resource's readings around an epoch second."""
        return None

    def readings(self, resource: str, source: str, start: int, stop: int) -> Series:
        return Series.of()

    def prices(self, series: PriceSeries, start: int, stop: int) -> Series:
        return Series.of()

    def former_names(self) -> Mapping[str, str]:
        """Return each renamed customer's present name, by each of its former ones, case-folded."""
        return {}

    def objection(self, resource: str, customer: str) -> str | None:
        """Return why the resource cannot be given to that customer, or None if it can."""
        return None


class Alone(Known):
    takes_any_name = True


@dataclass(frozen=True, slots=True)
class Understood:
    rows: int
    headers: dict[str, str]  # by the column that each was taken for
    zone: str | None  # of times with no offset, unless it is the table's default
    unit: str | None = None  # of a meter's values
    zones: tuple[str, ...] = ()  # the names of those that times with no offset were read in


@dataclass(slots=True)
class ParsedFiles:
    known: Known = field(default_factory=Known)
    dataset: Dataset = field(default_factory=Dataset)
    notices: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)  # the file that each table came from
    understood: dict[str, Understood] = field(default_factory=dict)
    rows: dict[object, int] = field(default_factory=dict)  # of the facts that a calculation may yet refuse
    is_download: bool = False  # it is supporting data, which an earlier release may have written
    other_names: dict[str, str] = field(default_factory=dict)  # those that were met, each with its resource

    def check_past(self, table: Table, column: str, times: Sequence[datetime | None]) -> None:
        """Refuse each time in the future. The column says when something happened, or was measured."""
        latest = self.known.latest_sample
        for index, at in enumerate(times):
            if at and latest and at > latest:
                refuse_future(table, index, column)

    def plants(self, table: Schema, options: Options | None = None) -> set[str] | None:
        """Return the names that may head a column of that table's values, or name its sheets. With None, any may."""
        if self.known.takes_any_name and table.name != "resources":
            return None
        is_of_plants = "resource" in table.required and table.name != "resources"
        if not is_of_plants:
            return set()
        return {*self.dataset.resources, *self.known.resources(), *self._other_names(options or Options())}

    def resources(self, table: Table, *, required: bool = True) -> list[str]:
        """Return the table's `resource` column, with its own name for another, and each unknown one refused once."""
        names = table.names("resource", required=required)
        listed = {*self.dataset.resources, *self.known.resources()}
        if not (unlisted := [name for name in dict.fromkeys(names) if name and name not in listed]):
            return names
        meant = self.own_names(unlisted, table.options)
        for written, name in meant.items():
            if name not in listed and not self.known.takes_any_name:
                cause = f"unknown resource {quoted(name)}. {suggestion(name, listed, 'resources')}"
                answers = [f"{written}={each}" for each in likeliest(written, listed)]
                table.refuse(names.index(written), "resource", cause, answers)
            elif name != written:
                table.notice(f"took {quoted(written)} for the resource {quoted(name)}")
                self.other_names[written] = name
        return [meant.get(name, name) for name in names]

    def own_names(self, written: Iterable[str], options: Options) -> dict[str, str]:
        """Return the resource that each text is another name of, or else the text itself."""
        others = {other.casefold(): name for other, name in self._other_names(options).items()}
        return {text: others.get(text.casefold(), text) for text in written}

    def _other_names(self, options: Options) -> dict[str, str]:
        return {**self.known.other_names(), **dict(options.names or ())}

    def customers(self, table: Table, column: str) -> list[str]:
        """Return a column of customers, with the present name for a former one, which would take a share of its own."""
        names, former = table.names(column, required=True), self.known.former_names()
        meant = {name: former.get(name.casefold(), name) for name in dict.fromkeys(names)}
        for name, now in meant.items():
            if name != now:
                table.notice(f"took {quoted(name)} for {quoted(now)}, as that customer was renamed")
        return [meant[name] for name in names]

    def tag_ids(self, table: Table, *, required: bool = False) -> list[str]:
        """Return the `tag_id` column. A number stands for a known tag whose leading zeros a spreadsheet dropped."""
        ids = list(map(numbers.as_code, table.names("tag_id", required=required)))
        for name in filter(numbers.is_rounded_code, dict.fromkeys(ids)):
            cause = f"{quoted(name)} has lost digits in a spreadsheet. Format the column as text, and export it again"
            table.refuse(ids.index(name), "tag_id", cause)
        padded = {name: name.zfill(CODE_LENGTH) for name in set(ids) if name.isdecimal() and len(name) < CODE_LENGTH}
        known = {*self.dataset.tags, *self.known.tag_resources({*padded, *padded.values()})} if padded else set()
        meant = {name: full for name, full in padded.items() if full in known and name not in known}
        for name, full in sorted(meant.items())[:10]:
            table.notice(f"took the tag {quoted(name)} for {quoted(full)}")
        return [meant.get(name, name) for name in ids]

    def tag_resources(self, table: Table, tag_ids: list[str]) -> dict[str, str]:
        """Return the resource of each tag, with each unknown one refused once."""
        owners = {tag_id: tag.resource for tag_id, tag in self.dataset.tags.items()}
        owners.update(self.known.tag_resources(set(tag_ids) - owners.keys() - {""}))
        for tag_id in dict.fromkeys(tag_ids):
            if tag_id and tag_id not in owners and not self.known.takes_any_name:
                table.refuse(tag_ids.index(tag_id), "tag_id", f"unknown tag {quoted(tag_id)}. Add it to the tags table")
        return owners


def refuse_future(table: Table, index: int, column: str) -> None:
    table.refuse(index, column, f"{quoted(table.text(column)[index])} is in the future. Are its date and zone right?")


def suggestion(name: str, listed: Iterable[str], table: str) -> str:
    by_fold = {each.casefold(): each for each in listed}
    close = get_close_matches(name.casefold(), by_fold, n=1, cutoff=0.8)
    return f"Is it {quoted(by_fold[close[0]])}?" if close else f"Add it to the {table} table"


def likeliest(written: str, names: Iterable[str]) -> list[str]:
    """Return up to thirty of the names, beginning with those that are most like what was written."""

    def shared(name: str) -> int:
        return SequenceMatcher(None, name.casefold(), written.casefold()).find_longest_match().size

    return sorted(sorted(names), key=shared, reverse=True)[:30]


def present(values: Sequence[T | None]) -> list[T]:
    """Return a required column, once the table has passed its check."""
    found = [value for value in values if value is not None]
    assert len(found) == len(values)
    return found


def check_spans(
    table: Table, starts: Sequence[datetime | None], stops: Sequence[datetime | None], most_days: int | None = None
) -> None:
    for index, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        if start and stop and stop <= start:
            relation = "is before" if stop < start else "is not after"
            written = [quoted(table.text(column)[index]) for column in ("stop", "start")]
            cause = f"the stop {written[0]} {relation} the start {written[1]}"
            table.refuse(index, "stop", cause)
        elif start and stop and most_days and stop - start > timedelta(most_days):
            table.refuse(index, "stop", f"a row may span at most {most_days:,} days")


def one_each(
    table: Table, keys: Sequence[Key], columns: Mapping[str, Sequence[object]], describe: Callable[[Key], str]
) -> dict[Key, int]:
    """Return the first row of each key. A later row with that key must agree with it in every one of the columns."""
    first: dict[Key, int] = {}
    for index, key in enumerate(keys):
        earlier = first.setdefault(key, index)
        for column, values in columns.items():
            if values[index] != values[earlier]:
                was = f"{quoted(table.text(column)[earlier])} in {table.place(earlier)}"
                table.refuse(index, column, f"{describe(key)} has {quoted(table.text(column)[index])} here, but {was}")
    table.check()
    return first
