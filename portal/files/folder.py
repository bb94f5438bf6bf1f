"""Reads a folder, a ZIP or a single file into facts. Nothing comes back unless all of it is sound."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from pathlib import Path, PurePosixPath

from portal.files import archives, bulk, limits, plausible, recognise, rows, times
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options
from portal.files.reading import Known, ParsedFiles, Understood
from portal.files.source import Source
from portal.files.table import Table
from portal.files.tables import SCHEMAS, table_in, table_named

_FEED_ONLY = "ACKs and echoes come only from a feed, through the API"
RESULTS = "results"  # in a supporting-data download, the folder of what is not input
MANIFEST = "manifest.sha256"  # and the file by which one is known
Member = rows.Member
_EVERY = ", ".join(SCHEMAS)


def is_folder(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".zip"


def read(path: Path, options: Options | None = None, known: Known | None = None) -> ParsedFiles:
    """Read a folder, ZIP or file. Raises InputError, with the place and the cause, for anything unreadable."""
    options, reading = options or Options(), ParsedFiles(known or Known())
    with _opening(path):
        if not is_folder(path):
            _read_file((str(path), _on_disk(path)), options, reading)
            return reading
        with members(path) as found:
            labelled = [((path.as_posix() + f"/{name}").removeprefix("./"), each) for name, each in found]
            _read_many(str(path), labelled, options, reading)
    return reading


def read_bytes(name: str, data: bytes, options: Options, known: Known) -> ParsedFiles:
    """Read a file that was sent, as `read` would."""
    reading = ParsedFiles(known)
    if archives.is_zip(data) or name.lower().endswith(".zip"):
        with archives.opened(name, data) as found:
            _read_many(name, [(f"{name}/{label}", each) for label, each in found], options, reading)
    else:
        _read_file((name, Source.of(data)), options, reading)
    return reading


def _read_file(file: Member, options: Options, reading: ParsedFiles) -> None:
    label = file[0]
    if options.table or table_in(archives.stem(label)):
        _read_one(label, [file], options, reading)
        return
    given, file = file, (label, cache(_top(file)[1]))
    if (
        archives.is_zip(file[1]())
        or not options.suit_a_folder
        or not (titles := recognise.sheet_tables(label, file[1]()))
    ):
        is_big = isinstance(given[1], Source) and given[1].size >= bulk.SMALLEST
        _read_one(label, [given if is_big else file], options, reading)
        return
    for name in SCHEMAS:
        if name in titles and not SCHEMAS[name].feed_only:
            read_files(name, [file], replace(options, sheet=titles[name]), reading)
    reading.notices.append(str(Problem(label, f"read only the sheets named as tables: {', '.join(reading.files)}")))


def _top(file: Member) -> Member:
    """Cut a big text file to its first lines, which are enough to tell what it holds. Any other stays whole."""
    label, source = file
    if isinstance(source, Source) and source.size >= bulk.SMALLEST and (lines := source.top()):
        return label, lambda: b"".join(lines)
    return file


def _read_many(label: str, files: list[Member], options: Options, reading: ParsedFiles) -> None:
    """Read a table from each file if their names say so, and otherwise one table from all of them."""
    reading.is_download = any(PurePosixPath(name).name == MANIFEST for name, _ in files)
    data = archives.of_data(files)
    named = {table_in(archives.stem(name)) for name, _ in data} - {None}
    if options.table or (data and not named):
        _read_one(label, data, options, reading)
    elif options.suit_a_folder:
        read_members(label, files, options, reading)
    elif len(named) == 1:
        its = [each for each in data if table_in(archives.stem(each[0]))]
        _read_one(label, its, replace(options, table=named.pop()), reading)
    else:
        raise InputError(Problem(label, "those options are for a single table. Give --as to name it"))


@contextmanager
def members(path: Path, *, deep: bool = False) -> Iterator[list[Member]]:
    """List the files of a ZIP, or of a folder and, if `deep`, of the folders in it. Each is named from `path`."""
    with _opening(path):
        if path.is_dir():
            found = list(islice(path.rglob("*"), limits.ZIP_MEMBERS + 1) if deep else path.iterdir())
            if deep and len(found) > limits.ZIP_MEMBERS:
                raise InputError(Problem(str(path), f"it holds more than the limit of {limits.ZIP_MEMBERS:,} files"))
            files = sorted(filter(Path.is_file, found))
            yield [(file.relative_to(path).as_posix(), _on_disk(file)) for file in files]
            return
        _check_size(path)
        with archives.opened(str(path), path) as packed:
            yield packed


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        if not path.exists():
            raise InputError(Problem(str(path), "there is no such file or folder"))
        yield
    except OSError as error:
        raise InputError(Problem(str(error.filename or path), error.strerror or "it cannot be read")) from None


def read_table(name: str, table: Table, reading: ParsedFiles) -> None:
    SCHEMAS[name].read(table, reading)
    table.check()
    reading.notices += table.notices
    reading.files[name] = table.file
    zone = table.zone("start" if "start" in table.cells else "time")
    unit, zones = table.unit if SCHEMAS[name].value == "mw" else None, sorted(map(times.zone_name, table.zones_used))
    reading.understood[name] = Understood(len(table), table.headers, str(zone) if zone else None, unit, tuple(zones))


def read_files(
    name: str, files: list[Member], options: Options, reading: ParsedFiles, check: Callable[[Table], None] | None = None
) -> None:
    """Read one table. Its parts may differ in layout if no series is in two of them. `check` may refuse a part."""
    if option := SCHEMAS[name].misfit(replace(options, node=options.table and options.node)):
        raise InputError(Problem(files[0][0], f"--{option} does not apply to the {name} table"))
    if name != "meter" or check or not bulk.read_meter(files, options, reading):
        _read_in_memory(name, files, options, reading, check)
    if SCHEMAS[name].value:
        plausible.check(name, reading, options)


def _read_in_memory(
    name: str, files: list[Member], options: Options, reading: ParsedFiles, check: Callable[[Table], None] | None
) -> None:
    spec, each = SCHEMAS[name], list[Understood]()
    for table in rows.by_layout(files, spec, options, reading.plants(spec, options)):
        if check:
            check(table)
        series: Mapping[object, object] = getattr(reading.dataset, name) if spec.value else {}
        before, other = dict(series), reading.files.get(name, "")
        read_table(name, table, reading)
        if any(series[key] is not values for key, values in before.items()):
            raise rows.differs(table, other)
        each.append(reading.understood[name])
        if table.also and (check or reading.known.takes_any_name):  # a post, or `convert`, is of one table
            reading.notices.append(str(Problem(table.file, f"it holds {table.also} too, which were not read")))
        elif table.also:
            read_files(table.also, files, replace(options, table=table.also, resource=None, year=None), reading)
    units, zones = dict.fromkeys(part.unit or "" for part in each), sorted({z for part in each for z in part.zones})
    count, unit = sum(part.rows for part in each), " and ".join(units) or None
    reading.understood[name] = replace(each[0], rows=count, unit=unit, zones=tuple(zones))


def _read_one(label: str, files: list[Member], options: Options, reading: ParsedFiles) -> None:
    """Read one table, from a file or from all the files of a folder or ZIP."""
    if not files:
        raise InputError(Problem(label, "it holds no file of data"))
    if options.table and not table_in(options.table):
        raise InputError(Problem(label, f"{quoted(options.table)} is not a table. Give --as with one of {_EVERY}"))
    name = table_in(options.table or archives.stem(label)) or _by_content(label, files, options, reading)
    if SCHEMAS[name].feed_only:
        raise InputError(Problem(label, _FEED_ONLY))
    read_files(name, files, replace(options, table=name), reading)


def _by_content(label: str, files: list[Member], options: Options, reading: ParsedFiles) -> str:
    first, data = next(archives.unpacked(map(_top, files)))
    if not data.strip():
        raise InputError(Problem(first, "it is empty"))
    fits = recognise.tables(first, data, options, reading.plants(SCHEMAS["meter"], options))
    if len(fits) != 1:
        what = "its name is not a table's" if first == label else "it holds no table by name"
        cause = f"{what}. Give --as with one of {', '.join(fits) or _EVERY}"
        raise InputError(Problem(label, cause, answers=tuple(fits or recognise.nearest(first, data))))
    reading.notices.append(str(Problem(label, f"took it for the {fits[0]} table, by what it holds")))
    return fits[0]


def read_members(folder: str, files: Iterable[Member], options: Options, reading: ParsedFiles) -> None:
    found: dict[str, list[Member]] = {}
    others: list[Member] = []
    for label, read_bytes in files:
        name = table_in(archives.stem(label))
        if not archives.is_data(label) or (label.endswith(".json") and not name):
            continue
        if not name:
            if PurePosixPath(label).parent.name != RESULTS:
                others.append((label, read_bytes))
        elif SCHEMAS[name].feed_only:
            reading.notices.append(str(Problem(label, f"not read: {_FEED_ONLY}")))
        elif twins := [other for other, _ in found.get(name, ()) if _is_twin(other, label)]:
            raise InputError(Problem(label, f"{twins[0]} is the {name} table too. Keep one of them"))
        else:
            found.setdefault(name, []).append((label, read_bytes))
    has_prices = "prices" in found  # which may be these very files, converted
    for other in others:
        if not has_prices and _is_published(other):
            found.setdefault("prices", []).append(other)
            reading.notices.append(str(Problem(other[0], "took it for the prices table, by what it holds")))
        elif archives.is_data(other[0], archives.TABULAR):
            reading.notices.append(str(Problem(other[0], f"not read, as it is none of {_EVERY}")))
    if not found:
        raise InputError(Problem(folder, f"it holds no table. Expected a .csv or .xlsx named {_EVERY}"))
    for name in SCHEMAS:
        if name in found:
            read_files(name, found[name], options, reading)


def _is_published(file: Member) -> bool:
    try:
        return recognise.is_self_describing(next(archives.unpacked([file]))[1])
    except InputError:
        return False


def _is_twin(*labels: str) -> bool:
    """Say whether each file is named as the whole table."""
    return all(table_named(archives.stem(label)) for label in labels)


def _on_disk(path: Path) -> Source:
    return Source(partial(contents, path), lambda: path.open("rb"), path.stat().st_size)


def contents(path: Path) -> bytes:
    _check_size(path)
    with path.open("rb") as file:
        data = file.read((path.stat().st_size or limits.FILE_BYTES) + 1)  # a pipe has no size to check first
    if len(data) > limits.FILE_BYTES:
        raise _too_big(path)
    return data


def _check_size(path: Path) -> None:
    if path.stat().st_size > limits.FILE_BYTES:
        raise _too_big(path)


def _too_big(path: Path) -> InputError:
    return InputError(Problem(str(path), f"it is over the limit of {limits.FILE_BYTES >> 20} MB. Split it by time"))
