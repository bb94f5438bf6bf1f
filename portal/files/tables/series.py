"""The meter, targets and prices tables: values that each hold over a span."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import datetime, timedelta, tzinfo
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import TypeVar
from zlib import crc32

import numpy as np

from portal.core import clock, units
from portal.core.clock import Ints
from portal.core.facts import TARGETS, MeterSource, PriceSeries
from portal.core.series import Series
from portal.files import limits, numbers, schema, times
from portal.files.errors import InputError, Problem, not_plain, plural, quoted
from portal.files.reading import ParsedFiles, refuse_future
from portal.files.table import Table
from portal.files.tables import spacing
from portal.files.tables.spec import TableSpec

Stream = TypeVar("Stream", tuple[str, MeterSource], tuple[str, str])
Key = TypeVar("Key", bound=Hashable)
AT_ONCE = 1_000_000  # rows. A longer meter table is checked one resource at a time
TIMES_AT_ONCE = 50_000  # rows
LAST_HELD = 60  # seconds, for the last row of a series whose values hold
_MIDNIGHT = re.compile(r"^\d{5}$|[T ]0?0:00(:00)?$| 12:00(:00)? AM$")  # or a day's number
TOO_FAR_APART = "the rows are too far apart to tell their length. Add this column"
OVER_FINER = (
    "the rows are further apart than the stored values that they overlap. Add this column, to say whether each "
    "corrects one of those or replaces several"
)


def read_meter(table: Table, reading: ParsedFiles) -> None:
    if len(table) <= AT_ONCE:
        _read_meter(table, reading)
        return
    table.drop_faults("mw")
    names = reading.resources(table)
    table.check()
    if max(Counter(names).values()) > limits.HELD_ROWS_OF_A_RESOURCE:
        raise not_plain(table.file)
    for some in table.split(names):
        _read_meter(some, reading)


def _read_meter(table: Table, reading: ParsedFiles) -> None:
    sources = [source or MeterSource.BPA for source in table.choices("source", MeterSource)]
    streams: dict[tuple[str, MeterSource], tuple[str, MeterSource]] = {}  # one copy of each, to save memory
    keys = [streams.setdefault(key, key) for key in zip(reading.resources(table), sources, strict=True)]
    reading.dataset.meter.update(_power_series(table, reading, keys, 60, reading.known.latest_sample))


def read_targets(table: Table, reading: ParsedFiles) -> None:
    keys = [(resource, TARGETS) for resource in reading.resources(table)]
    found = _power_series(table, reading, keys, 300, None)  # a target is sent ahead of its time
    reading.dataset.targets |= {resource: series for (resource, _), series in found}


def _power_series(
    table: Table, reading: ParsedFiles, keys: list[Stream], alone: int, latest: datetime | None
) -> Iterator[tuple[Stream, Series]]:
    """Yield each series. A lone row with no length lasts `alone` seconds. Rows after `latest` are refused."""
    table.drop_faults("mw")
    notice_unit(table)
    per_kw, is_energy, most = scale(table.unit)
    amounts = table.decimals("mw", most, signed=True) if is_energy else table.scaled("mw", per_kw, most, signed=True)
    stamps = _stamps(table, keys, amounts)
    stated = _lengths(table, keys, stamps, limits.READING_SECONDS)
    if table.options.between and (table.options.stamp == "end" or is_energy):
        why = "these values are energies" if is_energy else "these times end their spans"
        raise InputError(Problem(table.file, f"--between hold is for power at an instant, and {why}"))
    table.check()

    for key, rows, every_stamp in _each_series(keys, stamps, amounts):
        if table.options.between:
            rows = _last_in_each_second(table, rows, stamps[rows])
        seconds, usual = stated[rows], 0
        if table.options.between:
            until_next = np.diff(every_stamp, append=every_stamp[-1] + LAST_HELD)
            seconds = np.where(seconds > 0, seconds, until_next[np.searchsorted(every_stamp, stamps[rows])])
            notice_held(table, key[0], stamps[rows], seconds)
        elif not seconds.all():
            nearby = reading.known.spacing(*key, int(every_stamp[0]))
            usual = _usual(table, int(rows[0]), every_stamp, partial(reading.known.readings, *key), nearby, alone)
            if usual > limits.READING_SECONDS:
                table.refuse(int(rows[0]), "seconds", TOO_FAR_APART)
            notice_spacing(table, key[0], usual, int((np.diff(every_stamp) > usual).sum()))
            seconds = np.where(seconds > 0, seconds, usual)
        ahead = np.zeros_like(seconds) if table.options.stamp == "end" else stated[rows]
        for row in rows[in_future(stamps[rows], ahead, latest)].tolist():
            refuse_ahead(table, row, int(stamps[row]), latest)
        values = [amounts[row] or 0 for row in rows.tolist()]
        kw = _power(table, rows, values, seconds, per_kw) if is_energy else np.array(values, np.int64)
        if usual and spacing.is_irregular(gaps := np.diff(every_stamp), usual):
            if is_energy or table.options.stamp == "end":
                notice_uneven(table, key[0], usual, gaps, np.ones_like(gaps))
            else:
                is_guessed = (stated[rows] == 0) & np.append(np.diff(stamps[rows]) > 0, True)
                until_next = np.append(gaps, 0)[np.searchsorted(every_stamp, stamps[rows])]
                notice_unheld(table, key[0], *spacing.left_out(until_next[is_guessed], kw[is_guessed], usual))
        series = _series(table, "mw", rows, stamps[rows], seconds, stated[rows] > 0, kw)
        yield key, spacing.in_days(series) if table.options.between else series


def _last_in_each_second(table: Table, rows: Ints, stamps: Ints) -> Ints:
    """Drop each point that another follows within its second. Two at the very same instant must still agree."""
    texts = table.text("start")
    doubled = [n for n in np.flatnonzero(np.diff(stamps) == 0).tolist() if texts[rows[n]] != texts[rows[n + 1]]]
    return np.delete(rows, doubled)


def notice_held(table: Table, resource: str, stamps: Ints, seconds: Ints) -> None:
    longest = int(seconds.argmax())
    since = clock.wall(clock.at_second(int(stamps[longest])))
    table.notice(
        f"held each value of {resource} until the next row, for at most {seconds[longest]:,} seconds, from {since}"
    )


def notice_unheld(table: Table, resource: str, seconds: int, kw_seconds: int) -> None:
    """Say what it costs to give irregular points their usual length."""
    if seconds:
        mwh = (Decimal(kw_seconds) / 3_600_000).quantize(Decimal("0.001"))
        table.notice(
            f"the rows of {resource} are unevenly spaced, so {seconds:,} seconds count as missing. Holding each value "
            f"until the next row would fill them, with {mwh:,} MWh. If a historian recorded only changes, "
            "give --between hold"
        )


def notice_uneven(table: Table, resource: str, usual: int, gaps: Ints, counts: Ints) -> None:
    """Say what it costs to give their usual length to irregular rows that cannot be held. Each gap has its count."""
    seconds = int((np.maximum(gaps - usual, 0) * counts).sum())
    lower = f", and its MW would be up to {gaps.max() / usual:,.1f} times lower" if scale(table.unit)[1] else ""
    table.notice(
        f"the rows of {resource} are unevenly spaced, so {seconds:,} seconds count as missing. If each row reached to "
        f"its neighbour, it would fill them{lower}. To read them so, add a column of seconds"
    )


def in_future(stamps: Ints, stated: Ints, latest: datetime | None) -> clock.Bools:
    """Mark the readings that are stamped after `latest`, or that say they last past the minute then in progress."""
    if not latest:
        return np.zeros(len(stamps), np.bool_)
    return stamps + np.maximum(stated - 60, 0) > clock.second_of(latest)


def refuse_ahead(table: Table, row: int, stamp: int, latest: datetime | None) -> None:
    if latest and stamp <= clock.second_of(latest):
        cause = "runs into the future. Send it once its time is over"
        table.refuse(row, "start", f"the reading from {quoted(table.text('start')[row])} {cause}")
    else:
        refuse_future(table, row, "start")


def scale(unit: str) -> tuple[int, bool, int]:
    """Return the kW or kWh in one unit, whether it is of energy, and the most of it that a cell may hold."""
    per_kw, is_energy = (1000 if unit.startswith("M") else 1), unit.endswith("h")
    return per_kw, is_energy, limits.MW * 1000 // per_kw * (25 if is_energy else 1)


def notice_unit(table: Table) -> None:
    if table.unit != "MW" or not schema.candidates([table.headers["mw"]], "mw"):
        table.notice(f'read the column "{table.headers["mw"]}" as {table.unit}')


def notice_blanks(table: Table, blanks: int) -> None:
    if blanks:
        count = f"{blanks:,} row{'s have' if blanks > 1 else ' has'}"
        table.notice(f"{count} no value. That time counts as missing, unless a value is already stored: that one stays")


def notice_spacing(table: Table, resource: str, usual: int, gaps: int) -> None:
    left = f". That leaves {gaps:,} {plural('gap', gaps)} between them" if gaps else ""
    table.notice(f"took the readings of {resource} to last {usual} seconds, their usual spacing{left}")


def read_prices(table: Table, reading: ParsedFiles) -> None:
    table.drop_faults("price")
    table = _for_each_day(table)
    keys = table.choices("series", PriceSeries, required=True)
    per_mwh = 1000 if schema.stated_unit(table.headers["price"]) == "kWh" else 1
    if per_mwh > 1 and re.search(r"¢|\bc(ents?)?\b", table.headers["price"], re.IGNORECASE):
        per_mwh = 10
    if per_mwh > 1:
        table.notice(f"multiplied the prices by {per_mwh:,}, to give them in $/MWh")
    amounts = table.scaled("price", units.PRICE_SCALE * per_mwh, limits.PRICE // per_mwh, signed=True)
    zones = [clock.EASTERN_STANDARD if key and key.startswith("ieso") else clock.PACIFIC for key in keys]
    stamps = _stamps(table, keys, amounts, zones)
    stated = _lengths(table, keys, stamps, limits.PRICE_SECONDS, zones)
    table.check()

    for key, rows, every_stamp in _each_series(keys, stamps, amounts):
        assert key is not None
        seconds, values = stated[rows], np.array([amounts[row] for row in rows])
        if not seconds.all():
            undated = len(rows) > 1 or ":" not in table.text("start")[rows[0]]
            days = spacing.whole_days(stamps[rows]) if undated and table.options.stamp != "end" else None
            stored = partial(reading.known.prices, key)
            # Other rows more than an hour apart are hours with gaps between them.
            usual = (
                days if days is not None else min(_usual(table, int(rows[0]), every_stamp, stored, None, 3600), 3600)
            )
            if key is PriceSeries.IESO_RT and days is None and (len(rows) == 1 or (stamps[rows] % 3600).any()):
                usual = 300  # stretched, it would hide the prices that are missing
            table.notice(f"took each {key} price to last {f'{usual} seconds' if days is None else 'its whole day'}")
            seconds = np.where(seconds > 0, seconds, usual)
        reading.dataset.prices[key] = _series(table, "price", rows, stamps[rows], seconds, stated[rows] > 0, values)


def _for_each_day(table: Table) -> Table:
    """Repeat each price that runs from one date to a later one, so that each of its days has a row."""
    if "stop" not in table.cells or "seconds" in table.cells or not _has_only_dates(table):
        return table
    spans = [
        (first and first.date(), last and last.date())
        for first, last in zip(table.written("start"), table.written("stop"), strict=True)
    ]
    table.check()
    firsts, lasts = ({span[end] for span in spans} for end in (0, 1))
    # An end is the last day of delivery, unless the rows show that it is the day after.
    is_delivery = bool({"delivery", "flow"} & set(schema.words(table.headers["stop"])))
    is_after = all(first != last for first, last in spans) and not is_delivery
    is_after &= bool(firsts & lasts) or all(last == first + timedelta(1) for first, last in spans if first and last)
    if is_after and not firsts & lasts:
        table.notice('took each end for the day after its price. If it is the last day, head it "Delivery end"')
    days: list[tuple[int, str]] = []
    for index, (first, last) in enumerate(spans):
        count = (last - first).days + (0 if is_after else 1) if first and last else 1
        if not 1 <= count <= limits.PRICE_SECONDS // 86_400:
            table.refuse(index, "stop", "a row must end on or after its first day, and within a year of it")
        else:
            days += [(index, str(first + timedelta(n)) if first else "") for n in range(count)]
    table.check()
    if len(days) > len(table):
        table.notice("gave a price that covers several days to each of them")
    each = table.take([index for index, _ in days])
    each.cells["start"] = [day for _, day in days]
    del each.cells["stop"]
    return each


def _has_only_dates(table: Table) -> bool:
    """Say whether each start and stop is a date. Under such a header, a spreadsheet may save one as its midnight."""
    is_headed = "date" in schema.words(table.headers["stop"])
    texts = filter(None, chain(table.text("start"), table.text("stop")))
    return all(times.is_day(text) or (is_headed and _MIDNIGHT.search(text)) for text in texts)


def _stamps(
    table: Table,
    keys: Sequence[Hashable],
    amounts: Sequence[object],
    zones: Sequence[tzinfo] | None = None,
) -> Ints:
    """Return each row's epoch second, or 0 for a row with neither a value nor a usable time."""
    has_value = [amount is not None for amount in amounts]
    ends = table.options.stamp == "end"
    seconds = _seconds(table, "start", keys, has_value, zones, ends_span=ends)
    for index, text in enumerate(table.text("start")):
        if not text and has_value[index]:
            table.refuse(index, "start", "a value is required")
    notice_blanks(table, len(amounts) - sum(has_value))
    return seconds


def _seconds(
    table: Table,
    column: str,
    keys: Sequence[Hashable],
    needed: Sequence[bool],
    zones: Sequence[tzinfo] | None,
    *,
    ends_span: bool,
) -> Ints:
    """Return a column of times to the nearest epoch second, or 0."""
    seconds, half = np.zeros(len(table), np.int64), timedelta(milliseconds=500)
    table.date_order  # noqa: B018 (the whole table settles this, and each part of it keeps it)
    for rows in _by_days(table.text(column)):
        instants = table.take(rows).instants(
            column,
            series=[keys[row] for row in rows],
            needed=[needed[row] for row in rows],
            ends_span=ends_span,
            zones=zones and [zones[row] for row in rows],
        )
        found: dict[datetime | None, int] = {at: clock.second_of(at + half) if at else 0 for at in set(instants)}
        seconds[rows] = [found[at] for at in instants]
    return seconds


def _by_days(texts: list[str]) -> Iterator[Sequence[int]]:
    """Yield the rows in parts, because a parsed time takes ten times the memory of its text.

    A day's rows stay together, so that their order can still settle its repeated hour.
    """
    count = len(texts) // TIMES_AT_ONCE + 1
    if count == 1:
        yield range(len(texts))
        return
    days = (text[:8] if text.isdigit() else re.split(r"(?<=\d)T|[ :]", text, maxsplit=1)[0] for text in texts)
    part = np.array([crc32(day.encode(errors="replace")) % count for day in days], np.int16)
    yield from (np.flatnonzero(part == number).tolist() for number in range(count))


def _lengths(
    table: Table, keys: Sequence[Hashable], starts: Ints, most: int, zones: Sequence[tzinfo] | None = None
) -> Ints:
    """Return each row's length, from its seconds or its stop, or 0."""
    if "seconds" in table.cells or "stop" not in table.cells or table.options.stamp == "end":
        return stated_seconds(table, most)
    ends = _seconds(table, "stop", keys, [False] * len(table), zones, ends_span=True)
    given = (starts > 0) & (ends > 0)
    # A day's end may be its last day, a span over a clock change may be written by either clock, and 23:55 may run to
    # an 00:00 of its own date. None of those gives a length.
    if all(":" not in text.removesuffix("T00:00:00") for text in table.text("stop")):
        return stated_seconds(table, most)
    for short in (1, 60):  # an end that is the span's last second, or its last minute
        if not np.isin(ends[given], starts).any() and np.isin(ends[given] + short, starts).any():
            ends = ends + short
    lengths = np.where(given & (ends > starts), ends - starts, 0)
    usual = spacing.commonest(lengths[lengths > 0])[0]
    lengths = np.where((lengths == usual + 3600) & np.isin(starts + usual, starts), 0, lengths)
    for index in np.flatnonzero(lengths > most).tolist():
        table.refuse(index, "stop", f"a row may span at most {most:,} seconds")
    return lengths


def stated_seconds(table: Table, most: int) -> Ints:
    """Return each row's stated length, or 0."""

    def parse(text: str) -> int:
        grouped = re.fullmatch(r"[1-9]\d?\.(?!000)\d{3}", text)  # a length has no fraction, so 3.600 is an hour
        value = numbers.parse(text, "comma" if table.delimiter == ";" and (grouped or "." not in text) else "point")
        if not (1 <= value <= most and value == int(value)):
            raise ValueError(f"must be a whole number of seconds from 1 to {most:,}")
        return int(value)

    return np.array([seconds or 0 for seconds in table.values("seconds", parse)], np.int64)


def _each_series(keys: Sequence[Key], stamps: Ints, amounts: Sequence[object]) -> Iterator[tuple[Key, Ints, Ints]]:
    """Yield each series' key, its rows that have a value in time order, and all of its distinct stamps."""
    members = defaultdict(list)
    for index, key in enumerate(keys):
        members[key].append(index)
    has_value = np.array([amount is not None for amount in amounts], np.bool_)
    for key, indexes in members.items():
        rows = np.array(indexes)
        rows = rows[np.argsort(stamps[rows], kind="stable")]
        if has_value[rows].any():
            yield key, rows[has_value[rows]], np.unique(stamps[rows][stamps[rows] > 0])


def _usual(
    table: Table, row: int, stamps: Ints, stored: Callable[[int, int], Series], nearby: int | None, alone: int
) -> int:
    inside = stamps - 1 if table.options.stamp == "end" else stamps
    under = spacing.stored_lengths(stored(int(inside[0]), int(inside[-1]) + 1), inside)
    usual = spacing.usual(stamps, under, nearby, alone)
    if usual is None:
        table.refuse(row, "seconds", OVER_FINER)
        table.check()
    return usual or alone


def _power(table: Table, rows: Ints, energies: Sequence[int | Decimal], seconds: Ints, per_kwh: int) -> Ints:
    kw = [units.nearest(Fraction(e) * per_kwh * 3600 / s) for e, s in zip(energies, seconds.tolist(), strict=True)]
    for row, value in zip(rows.tolist(), kw, strict=True):
        if abs(value) > limits.MW * 1000:
            refuse_power(table, row)
    return np.array(kw, np.int64)


def refuse_power(table: Table, row: int) -> None:
    table.refuse(row, "mw", f"{quoted(table.text('mw')[row])} comes to more than the limit of {limits.MW:,} MW")


def _series(
    table: Table, column: str, rows: Ints, stamps: Ints, seconds: Ints, stated: clock.Bools, values: Ints
) -> Series:
    """Return the rows as spans. A repeated row counts once, and rows that disagree about an instant are refused."""
    repeats = np.append(False, (np.diff(stamps) == 0) & (np.diff(values) == 0) & (np.diff(seconds) == 0))
    rows, stamps, seconds, stated, values = (array[~repeats] for array in (rows, stamps, seconds, stated, values))
    # A length that we guessed gives way to the neighbouring row. One that the file states does not.
    gaps = np.where(np.diff(stamps) > 0, np.diff(stamps), limits.PRICE_SECONDS)
    if table.options.stamp == "end":
        start, stop = stamps - np.where(stated, seconds, np.minimum(seconds, np.append(seconds[0], gaps))), stamps
    else:
        start, stop = stamps, stamps + np.where(stated, seconds, np.minimum(seconds, np.append(gaps, seconds[-1])))
    for position in np.flatnonzero(start[1:] < stop[:-1]).tolist():
        pair, second = rows[position : position + 2].tolist(), max(start[position], start[position + 1])
        refuse_overlap(table, column, pair, second, agree=values[position] == values[position + 1])
    return Series(start, stop, values)


def refuse_overlap(table: Table, column: str, pair: Sequence[int], second: int, *, agree: bool) -> None:
    """Refuse the later of two rows that both cover that epoch second."""
    earlier, later = sorted(pair)
    when, other = clock.iso(clock.at_second(second)), table.place(earlier)
    if agree:
        table.refuse(later, "seconds", f"this row and {other} both cover {when}")
        return
    texts, what = table.text(column), "readings" if column == "mw" else "prices"
    cause = f"two different {what} for {when}: {quoted(texts[later])} here and {quoted(texts[earlier])} in {other}"
    table.refuse(later, column, cause)


def _spans(series: Series) -> Iterator[tuple[datetime, int, int]]:
    """Yield each span's start, value and length in seconds."""
    for first in range(0, len(series), 4096):  # a list of them all could fill memory
        for start, stop, value in series.take(slice(first, first + 4096)).rows():
            yield clock.at_second(start), value, stop - start


TABLES = [
    TableSpec(
        "meter",
        ("resource", "start", "mw"),
        ("seconds", "source"),
        value="mw",
        read=read_meter,
        write=lambda facts: (
            (name, start, units.mw(kw), seconds, source)
            for (name, source), series in facts.meter.items()
            for start, kw, seconds in _spans(series)
        ),
    ),
    TableSpec(
        "targets",
        ("resource", "start", "mw"),
        ("seconds",),
        value="mw",
        read=read_targets,
        write=lambda facts: (
            (name, start, units.mw(kw), seconds)
            for name, series in facts.targets.items()
            for start, kw, seconds in _spans(series)
        ),
    ),
    TableSpec(
        "prices",
        ("series", "start", "price"),
        ("seconds",),
        value="price",
        read=read_prices,
        write=lambda facts: (
            (name, start, units.price(millionths), seconds)
            for name, series in sorted(facts.prices.items())
            for start, millionths, seconds in _spans(series)
        ),
    ),
]
