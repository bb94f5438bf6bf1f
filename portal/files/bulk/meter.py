"""Scans the files, and again if their first rows misled as to how they write numbers or dates."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from copy import copy

from portal.core import clock
from portal.files import asides, quality, roles, rows, schema, times
from portal.files.bulk import UnusualError, checks, marks, text
from portal.files.bulk.chunk import Dialect
from portal.files.bulk.scan import Asides, Scan
from portal.files.bulk.spool import Spool
from portal.files.errors import InputError
from portal.files.header import QUALITY, Header
from portal.files.options import Options
from portal.files.reading import ParsedFiles, Understood
from portal.files.sheets import Row
from portal.files.source import Source
from portal.files.table import FAULTS, Table

Habits = tuple[str, str]  # the decimal mark, and the order of day and month


def read(files: Sequence[tuple[str, Source]], options: Options, reading: ParsedFiles) -> None:
    listed = None if reading.known.takes_any_name else {*reading.dataset.resources, *reading.known.resources()}
    settled = None
    for attempt in range(3):
        with ExitStack() as stack, suppress(marks.CommaError):
            scan = Scan(Spool(stack), listed, len(files))
            table, habits = _scan(files, options, reading, scan, settled, is_first=not attempt)
            if (settled := _settled(scan, table, habits)) == habits:
                reading.dataset.meter.update(checks.Checks(scan, table, reading, *habits).readings())
                break
    else:
        raise UnusualError
    reading.notices += table.notices
    reading.files["meter"] = table.file
    zone = table.zone("start")
    zones = (times.zone_name(zone or clock.PACIFIC),) if scan.has_plain_times else ()
    reading.understood["meter"] = Understood(scan.count, table.headers, str(zone) if zone else None, table.unit, zones)


def _scan(
    files: Sequence[tuple[str, Source]],
    options: Options,
    reading: ParsedFiles,
    scan: Scan,
    habits: Habits | None,
    *,
    is_first: bool,
) -> tuple[Table, Habits]:
    """Scan the files. Return the first row with the notices so far, and the habits that were assumed."""
    parts: list[Table] = []
    layouts: list[object] = []
    for label, source in files:
        file = text.opened(label, source, options, reading)
        found, opening = file.found, text.opening(file)
        head = _first_row(found, opening, options, Asides())
        layouts.append((found.cells, head.headers, head.delimiter, head.options))
        zone = head.zone("start") or clock.PACIFIC
        is_known_zone = zone is clock.PACIFIC or zone.utcoffset(None) is not None
        if layouts[-1] != layouts[0] or head.options.stamp == "end" or not is_known_zone:
            raise UnusualError
        habits, given = habits or _guessed(found, options), options.resource or found.resource
        samples = not is_first or habits[0] == "comma" or head.delimiter == ";"
        qualities = frozenset(found.sample(found.positions[QUALITY]) if QUALITY in found.positions else ())
        others = scan.add(file, Dialect(*habits, _unit(head), zone, given, samples, head.options.missing, qualities))
        if not options.unit:
            _check_labels(found, scan, others)
        parts.append(_first_row(found, opening, options, others))
        if (parts[-1].options, parts[-1].headers) != (head.options, head.headers):  # a footer gave a unit or a zone
            raise UnusualError
        rows.supply(scan.excerpts.of_lines(head, scan.refused("given")[:1]), "resource", given)
    table, *rest = parts
    if not habits or (scan.has_plain_times and _zone_is_doubtful(table)):
        raise UnusualError
    table.notices += [notice for part in rest for notice in part.notices]
    if rest:
        names = ", ".join(part.file for part in rest[:10])
        table.notice(f"read it together with {names}{' and more' if len(rest) > 10 else ''}")
    table.notice_counts(FAULTS, scan.faults)
    return table, habits


def _first_row(found: Header, opening: list[Row], options: Options, rest: Asides) -> Table:
    """Return the first row as the general reader gathers it, with the notices that the rest of the file calls for."""
    units, (number, first) = opening
    firsts = [first]
    if QUALITY in found.positions:
        texts = sorted({mark for mark, _ in rest.verdicts})
        if not rest.verdicts <= quality.verdicts(found.cells[found.positions[QUALITY]], texts).items():
            raise UnusualError  # a later code showed that an earlier one was misjudged
        stand_ins = ({found.positions[QUALITY]: mark, found.positions["mw"]: ""} for mark in texts or [""])
        firsts = [[each.get(position, cell) for position, cell in enumerate(first)] for each in stand_ins]
    try:
        some = [units, *((number, each) for each in firsts), *rest.skipped]
        table = rows.gather(found, some, text.METER, options, len(firsts))
    except InputError:
        raise UnusualError from None  # the general reader may find a broken row first
    if len(table) != len(firsts):
        raise UnusualError
    if rest.condemned:
        later, table.notices = table.notices, []
        asides.notice_quality(table, found.cells[found.positions[QUALITY]], rest.condemned)
        table.notices += later
    return table


def _check_labels(found: Header, scan: Scan, rest: Asides) -> None:
    """Leave a file to the general reader if a series' name bears on its values, as only the first row's was seen."""
    labels = {label for _, _, *its in rest.labels for label in its}
    if "resource" in found.positions and roles.is_naming(found.cells[found.positions["resource"]]):
        labels.update(scan.first_seen)
    lacks_unit = not schema.stated_unit(found.cells[found.positions["mw"]])
    if any(map(roles.is_not_metered, labels)) or (lacks_unit and any(map(roles.unit_in, labels))):
        raise UnusualError


def _unit(head: Table) -> str:
    """Return the unit of the values. One that is refused counts as MW until its turn among the checks."""
    try:
        return head.unit
    except InputError:
        return "MW"


def _guessed(found: Header, options: Options) -> Habits:
    """Guess the habits from the first rows. A wrong guess costs only time."""
    under = [cells for number, cells in found.sheet.head if number > found.row and len(cells) >= len(found.cells)]
    values, starts = ([cells[found.positions[column]] for cells in under] for column in ("mw", "start"))
    points, commas = (sum(mark in value for value in values) for mark in ".,")
    has_commas = commas > points or (not points and found.sheet.delimiter == ";")
    dates = "dmy" if "dmy" in map(times.date_order, starts) else "mdy"
    return options.decimal or ("comma" if has_commas else "point"), options.dates or dates


def _settled(scan: Scan, table: Table, assumed: Habits) -> Habits:
    """Return the habits that the whole files show. One that is in doubt waits for its turn among the checks."""
    decimal, dates = assumed
    quiet = copy(table)
    quiet.notices = []
    with suppress(InputError):
        decimal = table.options.decimal or scan.excerpts.of_texts(quiet, "mw", scan.values.by_line()).decimal_mark
    with suppress(InputError):
        dates = scan.excerpts.of_texts(quiet, "start", scan.dates).date_order
    return decimal, dates


def _zone_is_doubtful(table: Table) -> bool:
    """Say whether `Table.check_zone` may have something to say about times with no offset."""
    header, given = table.headers["start"], table.options.timezone
    stated = schema.stated_zone(header)
    if stated or given:
        return bool(stated and given and stated != str(given))
    return bool(schema.names_other_zone(header) or {*schema.SEASONAL, "standard"} & {*schema.words(header)})
