"""From the spooled rows to each resource's readings, with the general reader's notices in its order."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from portal.core import clock
from portal.core.clock import Ints
from portal.core.series import Series
from portal.core.units import NONE
from portal.files import limits, progress, schema, times
from portal.files.bulk import Source, UnusualError, spool, text
from portal.files.bulk.scan import Scan, Stream, TooManyRowsError
from portal.files.bulk.spool import ROW, Rows, Spool
from portal.files.errors import InputError
from portal.files.options import Options
from portal.files.reading import Known, Reading, Understood
from portal.files.table import Table
from portal.files.tables import series, spacing


@dataclass(slots=True)
class Survey:
    """What one series' rows say about their own spacing."""

    blanks: int = 0
    has_values: bool = False
    lacks_lengths: bool = False
    first: int = 0
    gaps: Counter[int] = field(default_factory=Counter)  # between distinct stamps


def read(files: Sequence[tuple[str, Source]], options: Options, reading: Reading) -> None:
    with ExitStack() as stack:
        scan = Scan(Spool(stack))
        try:
            table = _scan(files, options, reading, scan)
        except TooManyRowsError:
            raise
        except (InputError, OSError):
            raise UnusualError from None  # the general reader may find an earlier fault, and knows the row
        _check_resources(scan, table, reading)
        meter = _readings(scan, table, reading.known)
    reading.dataset.meter.update(meter)
    reading.notices += table.notices
    reading.files["meter"] = table.file
    zone = table.zone("start")
    zones = (times.zone_name(zone or clock.PACIFIC),) * scan.has_plain_times
    reading.understood["meter"] = Understood(scan.count, table.headers, str(zone) if zone else None, table.unit, zones)


def _scan(files: Sequence[tuple[str, Source]], options: Options, reading: Reading, scan: Scan) -> Table:
    """Returns the first file's first row, with the notices so far."""
    heads: list[text.Head] = []
    for label, source in files:
        with source.open() as file:
            heads.append(head := text.head(label, file, options, reading))
            zone = head.table.zone("start") or clock.PACIFIC
            if (
                head.layout != heads[0].layout
                or head.table.options.stamp == "end"
                or options.decimal == "comma"
                or head.table.unit.endswith("h")
                or (zone is not clock.PACIFIC and zone.utcoffset(None) is None)
            ):
                raise UnusualError
            scan.add(head, file, source.size)
    table, *rest = (head.table for head in heads)
    if scan.has_plain_times and _zone_is_doubtful(table):
        raise UnusualError
    if scan.shapes == {"whole", "dotted"} and not options.decimal:
        raise UnusualError  # 1.234 beside 987 may be in thousands
    table.notices += [notice for part in rest for notice in part.notices]
    if rest:
        others = ", ".join(part.file for part in rest[:10])
        table.notice(f"read it together with {others}{' and more' * (len(rest) > 10)}")
    table.cells["mw"] = list(scan.faults.elements())
    table.drop_faults("mw")
    return table


def _zone_is_doubtful(table: Table) -> bool:
    """Whether `Table.check_zone` may have something to say about times with no offset."""
    header, given = table.headers["start"], table.options.timezone
    stated = schema.stated_zone(header)
    if stated or given:
        return bool(stated and given and stated != str(given))
    return bool(schema.names_other_zone(header) or {*schema.SEASONAL, "standard"} & {*schema.words(header)})


def _check_resources(scan: Scan, table: Table, reading: Reading) -> None:
    """Each resource's first row is enough to refuse an unknown one."""
    labels, numbers = zip(*scan.first_seen.values(), strict=True)
    firsts = Table(table.file, numbers, {"resource": list(scan.first_seen)}, table.headers, table.options)
    firsts.parts = list(enumerate(labels))
    if reading.resources(firsts) != list(scan.first_seen):  # a name that changes again when it is tidied twice
        raise UnusualError
    firsts.check()


def _readings(scan: Scan, table: Table, known: Known) -> dict[Stream, Series]:
    # The general reader takes a long table one resource at a time, and its notices follow that order.
    apart = {name: index * (scan.count > series.AT_ONCE) for index, name in enumerate(scan.first_seen)}
    streams = sorted(scan.streams, key=lambda stream: apart[stream[0]])
    places, count = {}, 0
    for _, group in groupby(progress.through(streams, "Checking", len(streams)), lambda stream: apart[stream[0]]):
        surveys = {stream: _survey(scan.spool.batches(scan.streams[stream])) for stream in group}
        if table.unit != "MW" or not schema.candidates([table.headers["mw"]], "mw"):
            table.notice(f'read the column "{table.headers["mw"]}" as {table.unit}')
        if blanks := sum(survey.blanks for survey in surveys.values()):
            rows = f"{blanks:,} row{'s have' if blanks > 1 else ' has'}"
            table.notice(
                f"{rows} no value. That time counts as missing, unless a value is already stored: that one stays"
            )
        for stream, survey in surveys.items():
            if survey.has_values:
                usual = _usual(scan, stream, survey, table, known) if survey.lacks_lengths else 0
                first = count
                for part in _spans(scan.spool.batches(scan.streams[stream]), usual):
                    count = scan.spool.keep(part)
                places[stream] = slice(first, count)
    kept = scan.spool.kept()
    return {stream: kept.take(place) for stream, place in places.items()}


def _survey(batches: Iterator[Rows]) -> Survey:
    survey, last = Survey(), None
    for rows in batches:
        stamps, has_value = rows["stamp"], rows["kw"] != NONE
        survey.blanks += len(rows) - int(has_value.sum())
        survey.has_values |= bool(has_value.any())
        survey.lacks_lengths |= bool((has_value & (rows["seconds"] == 0)).any())
        survey.first = survey.first or int(stamps[0])
        survey.gaps += _counted(np.diff(stamps, prepend=last or stamps[0]))
        last = stamps[-1]
    return survey


def _counted(values: Ints) -> Counter[int]:
    """Those above zero. Nearly all are usually equal, and need no sorting."""
    middle = values[len(values) // 2]
    others, counts = np.unique(values[values != middle], return_counts=True)
    found = Counter(dict(zip(others.tolist(), counts.tolist(), strict=True)))
    found[int(middle)] = len(values) - int(counts.sum())
    del found[0]
    return found


def _usual(scan: Scan, stream: Stream, survey: Survey, table: Table, known: Known) -> int:
    """As `spacing.usual`, from counts in place of every stamp."""
    under: Counter[int] = Counter()
    if nearby := known.spacing(*stream, survey.first):
        for rows in scan.spool.batches(scan.streams[stream]):
            stamps = rows["stamp"][np.diff(rows["stamp"], prepend=0) > 0]
            for part in np.split(stamps, np.flatnonzero(np.diff(stamps // spool.PERIOD_SECONDS)) + 1):
                under += _counted(spacing.stored_lengths(known.readings(*stream, part[0], part[-1] + 1), part))
    gap, beneath = (min(counts, key=lambda each: (-counts[each], each), default=0) for counts in (survey.gaps, under))
    stored = beneath or nearby
    if not stored or 0 < gap <= stored:
        usual = gap or 60
    elif survey.gaps[gap] < max(spacing.CONVINCING_GAPS, (survey.gaps.total() + 1) // 2):
        usual = stored
    elif beneath:
        raise UnusualError
    else:
        usual = gap
    if usual > limits.READING_SECONDS:
        raise UnusualError
    gaps = sum(count for length, count in survey.gaps.items() if length > usual)
    left = f". That leaves {gaps:,} gap{'s' * (gaps > 1)} between them" if gaps else ""
    table.notice(f"took the readings of {stream[0]} to last {usual} seconds, their usual spacing{left}")
    return usual


def _spans(batches: Iterator[Rows], usual: int) -> Iterator[Series]:
    """A repeated row counts once, and a length that is not stated gives way to the next row."""
    waiting = np.zeros(0, ROW)  # the last row so far, whose stop depends on the next
    for batch in batches:
        has_value = batch["kw"] != NONE
        rows = batch if has_value.all() else batch.compress(has_value)
        again = np.flatnonzero(np.diff(rows["stamp"]) == 0)
        if len(again):
            if (rows[again] != rows[again + 1]).any():
                raise UnusualError
            rows = np.delete(rows, again)
        if len(rows):
            yield _until(waiting, rows["stamp"][: len(waiting)], usual)
            yield _until(rows[:-1], rows["stamp"][1:], usual)
            waiting = rows[-1:]
    yield _until(waiting, waiting["stamp"] + limits.READING_SECONDS, usual)


def _until(rows: Rows, following: Ints, usual: int) -> Series:
    start, stated = rows["stamp"], rows["seconds"]
    stop = np.where(stated > 0, start + stated, np.minimum(start + usual, following))
    if (stop > following).any():
        raise UnusualError
    return Series(start, stop, rows["kw"])
