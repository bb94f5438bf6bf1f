"""Reads a folder, a ZIP or a single file into facts. Nothing comes back unless all of it is sound."""

import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath

from portal.files import limits, rows, schema, workbooks
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options
from portal.files.reading import Known, Reading, Understood
from portal.files.schema import SCHEMAS
from portal.files.table import Table
from portal.files.tables import billing, orders, resources, series, settlement, tags, tariff, wind

READERS: dict[str, Callable[[Table, Reading], None]] = {
    "resources": resources.read_resources,
    "tags": tags.read_tags,
    "terminations": tags.read_terminations,
    "orders": orders.read_orders,
    "meter": series.read_meter,
    "targets": series.read_targets,
    "prices": series.read_prices,
    "tariff": tariff.read_tariff,
    "waivers": billing.read_waivers,
    "bills": billing.read_bills,
    "offsets": settlement.read_offsets,
    "demand": settlement.read_demand,
    "transactions": settlement.read_transactions,
    "conditions": settlement.read_conditions,
    "reserves": wind.read_reserves,
    "allocations": wind.read_allocations,
    "supplemental": wind.read_supplemental,
    "acks": wind.read_acks,
}
_TABULAR = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_FEED_ONLY = "ACKs and echoes come only from a feed, through the API"
RESULTS = "results"  # in a supporting-data download, the folder of what is not input
Member = rows.Member


def is_folder(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".zip"


def read(path: Path, options: Options | None = None, known: Known | None = None) -> Reading:
    """Raises InputError, with the place and the cause, for anything that cannot be read as it stands."""
    options, reading = options or Options(), Reading(known or Known())
    with _opening(path):
        if not is_folder(path):
            _read_one(path, [(str(path), partial(contents, path))], options, reading)
            return reading
        with members(path) as found:
            labelled = [((path.as_posix() + f"/{name}").removeprefix("./"), each) for name, each in found]
            if options.table:
                _read_one(
                    path,
                    [each for each in labelled if _is_data(each[0], (*_TABULAR, ".txt", ".xml"))],
                    options,
                    reading,
                )
            elif options != Options(options.timezone, options.dates, options.decimal, hours=options.hours):
                raise InputError(Problem(str(path), "those options are for a single table. Give --as to name it"))
            else:
                read_members(str(path), labelled, options, reading)
    return reading


def _is_data(label: str, suffixes: tuple[str, ...]) -> bool:
    file = PurePosixPath(label)
    return not file.name.startswith((".", "~$")) and file.suffix.lower() in suffixes


@contextmanager
def members(path: Path, *, deep: bool = False) -> Iterator[list[Member]]:
    """The files of a ZIP, or of a folder and, if `deep`, of the folders in it. Each is named from `path`."""
    with _opening(path):
        if path.is_dir():
            found = list(islice(path.rglob("*"), limits.ZIP_MEMBERS + 1) if deep else path.iterdir())
            if deep and len(found) > limits.ZIP_MEMBERS:
                raise InputError(Problem(str(path), f"it holds more than the limit of {limits.ZIP_MEMBERS:,} files"))
            files = sorted(filter(Path.is_file, found))
            yield [(file.relative_to(path).as_posix(), partial(contents, file)) for file in files]
            return
        _check_size(path)
        try:
            with zipfile.ZipFile(path) as archive:
                workbooks.check_unpacked_size(str(path), archive, limits.FILE_BYTES)
                if any(member.flag_bits & 1 for member in archive.infolist()):
                    raise InputError(Problem(str(path), "the ZIP has a password. Unpack it first"))
                # Members are read into memory and never written out, so their paths cannot lead anywhere.
                yield [
                    (member.filename.replace("\\", "/"), partial(archive.read, member))
                    for member in archive.infolist()
                    if not member.is_dir()
                ]
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError) as error:
            raise InputError(Problem(str(path), f"this is not a ZIP, or it is damaged ({error})")) from None


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        if not path.exists():
            raise InputError(Problem(str(path), "there is no such file or folder"))
        yield
    except OSError as error:
        raise InputError(Problem(str(error.filename or path), error.strerror or "it cannot be read")) from None


def read_table(name: str, table: Table, reading: Reading) -> None:
    READERS[name](table, reading)
    table.check()
    reading.notices += table.notices
    reading.files[name] = table.file
    zone = table.zone("start" if "start" in table.cells else "time")
    reading.understood[name] = Understood(len(table), table.headers, str(zone) if zone else None)


def _read_one(path: Path, files: list[Member], options: Options, reading: Reading) -> None:
    """One table, from a file or from all of a folder's or ZIP's."""
    name = schema.table_in(options.table or path.stem)
    if not name:
        cause = f"{quoted(options.table)} is not a table" if options.table else "its name is not a table's"
        raise InputError(Problem(str(path), f"{cause}. Give --as with one of {', '.join(SCHEMAS)}"))
    spec = SCHEMAS[name]
    if spec.feed_only:
        raise InputError(Problem(str(path), _FEED_ONLY))
    fits = {
        "resource": "resource" in spec.columns,
        "series": "series" in spec.columns,
        "column": bool(spec.value),
        "stamp": bool(spec.value),
        "unit": spec.value == "mw",
        "node": spec.value == "price",
    }
    for option, applies in fits.items():
        if getattr(options, option) and not applies:
            raise InputError(Problem(str(path), f"--{option} does not apply to the {name} table"))
    if not files:
        raise InputError(Problem(str(path), "it holds no file of data"))
    read_table(name, rows.from_files(files, spec, replace(options, table=name), reading.plants(spec)), reading)


def read_members(folder: str, files: Iterable[Member], options: Options, reading: Reading) -> None:
    found: dict[str, list[Member]] = {}
    for label, read_bytes in files:
        file = PurePosixPath(label)
        name = schema.table_in(file.stem)
        if not _is_data(label, (*_TABULAR, ".txt", ".xml") if name else _TABULAR):
            continue
        if not name:
            if file.parent.name == RESULTS:
                continue
            reading.notices.append(str(Problem(label, f"not read, as it is none of {', '.join(SCHEMAS)}")))
        elif SCHEMAS[name].feed_only:
            reading.notices.append(str(Problem(label, f"not read: {_FEED_ONLY}")))
        elif twins := [other for other, _ in found.get(name, ()) if _is_twin(other, label)]:
            raise InputError(Problem(label, f"{twins[0]} is the {name} table too. Keep one of them"))
        else:
            found.setdefault(name, []).append((label, read_bytes))
    if not found:
        raise InputError(Problem(folder, f"it holds no table. Expected a .csv or .xlsx named {', '.join(SCHEMAS)}"))
    for name, spec in SCHEMAS.items():
        if name in found:
            read_table(name, rows.from_files(found[name], spec, options, reading.plants(spec)), reading)


def _is_twin(*labels: str) -> bool:
    """Each is named as the whole table."""
    return all(schema.table_named(PurePosixPath(label).stem) for label in labels)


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
