"""Interval data in the California Metering Exchange Protocol: MEPMD01 records, which have no header."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta, tzinfo

from portal.files import numbers, times
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options
from portal.files.publishers.view import View, plain
from portal.files.sheets import Row, Sheet

_RECORD = "MEPMD01"
_ANY_RECORD = re.compile(r"M[A-Z]{4}\d\d")  # the others hold accounts, bills and totals
_STAMP = re.compile(r"\d{12}")
_HEADERS = ["Meter", "Channel", "Unit", "Interval end", "Seconds", "Value", "Quality"]
_METER, _FIRST_TRIPLE = 7, 14  # positions in a record
_CHANNEL = re.compile(r"G?([KM]WH?)")  # G is for generated. Registers, pulses and reactive power are not read
_FLAGS = {"": "Good", "R": "Raw", "E": "Estimated", "A": "Adjusted", "N": "No value"}


def view(sheet: Sheet, options: Options) -> View | None:
    if not any(len(cells) > _FIRST_TRIPLE and cells[0].strip() == _RECORD for _, cells in sheet.head):
        return None
    zone = options.timezone or UTC
    notices = [] if options.timezone else ["took CMEP's times to be in UTC. If they are local, give --timezone"]
    settled = replace(options, timezone=zone, column="Value", stamp=None, decimal="point")
    return View("meter", plain(sheet.name, _HEADERS, _rows(sheet, zone)), settled, notices)


def _rows(sheet: Sheet, zone: tzinfo) -> Iterator[Row]:
    others, is_read = set(), False
    for number, cells in sheet.rows_after(0):
        record = [cell.strip() for cell in cells]
        kind = record[0].upper() if record else ""
        if kind != _RECORD:
            if any(record[_FIRST_TRIPLE:]) and not _ANY_RECORD.fullmatch(kind) and any(map(_STAMP.fullmatch, record)):
                raise InputError(Problem(sheet.name, f"{quoted(record[0])} is no type of CMEP record", number))
            continue
        try:
            meter, _, commodity, channel, *_ = record[_METER:]
            if commodity.upper() not in ("E", "") or not (unit := _CHANNEL.fullmatch(channel.upper())):
                others.add(channel)
                continue
            yield from ((number, [meter, channel, unit[1], *each]) for each in _readings(record, zone))
        except (ValueError, OverflowError) as error:
            raise InputError(Problem(sheet.name, f"this CMEP record cannot be read: {error}", number)) from None
        is_read = True
    if not is_read:
        cause = f"it has no intervals of electric energy or power, only {', '.join(map(quoted, sorted(others)[:10]))}"
        raise InputError(Problem(sheet.name, cause))


def _readings(record: list[str], zone: tzinfo) -> Iterator[list[str]]:
    """Yield each triple's end, length, value and quality. A blank end is one interval after the one before."""
    constant, interval, count = record[_FIRST_TRIPLE - 3 : _FIRST_TRIPLE]
    triples = record[_FIRST_TRIPLE:]
    if not count.isdecimal() or len(triples) < 3 * int(count) or any(triples[3 * int(count) + 1 :]):  # a checksum
        raise ValueError(f"its count is {quoted(count)}, and it holds {len(triples) // 3} readings")
    if not (parts := re.fullmatch(r"00(\d\d)(\d\d)(\d\d)", interval.zfill(8))):
        raise ValueError(f"its interval {quoted(interval)} is not days, hours and minutes, such as 00000015")
    length = timedelta(days=int(parts[1]), hours=int(parts[2]), minutes=int(parts[3]))
    end: datetime | None = None
    for first in range(0, 3 * int(count), 3):
        written, flag, value = triples[first : first + 3]
        try:
            if written:
                end = times.parse(written)
            elif end and length:
                # Across a clock change, an interval is still as long.
                end = (found[0] if len(found := times.instants(end, zone)) == 1 else end) + length
            amount = value and f"{numbers.parse(value) * numbers.parse(constant or '1'):f}"
        except ValueError as error:
            raise ValueError(f"its constant or a part of reading {first // 3 + 1} {error}") from None
        seconds = str(length // timedelta(seconds=1) or "")
        yield [end.isoformat() if end else "", seconds, amount, _FLAGS.get(flag[:1].upper(), flag)]
