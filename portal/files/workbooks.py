"""The worksheets of an .xlsx or .xls workbook, as numbered rows of text."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache, partial
from typing import Any

from portal.files import formulas, limits
from portal.files.errors import InputError, Problem

Row = tuple[int, list[str]]
_XLS, ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_BOOK = "xl/workbook.xml"
_HALF_SECOND, _LAST_DAY = timedelta(milliseconds=500), 2_900_000
_DAY_ONE = (datetime.fromisoformat("1900-01-01"), datetime.fromisoformat("1904-01-02"))  # how 24:00 alone is held


@dataclass(frozen=True, slots=True)
class Worksheet:
    title: str
    hidden: bool
    rows_after: Callable[[int], Iterator[Row]]


_opener: ContextVar[Callable[[str, bytes], list[Worksheet]]] = ContextVar("opener")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLS, ZIP))


def worksheets(name: str, data: bytes) -> list[Worksheet]:
    return _opener.get(_open)(name, data)


@contextmanager
def kept_open() -> Iterator[None]:
    """Keep a workbook open for a caller that looks into it before reading it. Opening a big one takes seconds."""
    token = _opener.set(lru_cache(maxsize=1)(_open))
    try:
        yield
    finally:
        _opener.reset(token)


def _open(name: str, data: bytes) -> list[Worksheet]:
    return _old(name, data) if data.startswith(_XLS) else _new(name, data)


def check_unpacked_size(name: str, archive: zipfile.ZipFile, most: int) -> None:
    """Refuse an archive that declares too much. zipfile never gives more than a member's declared size."""
    members = archive.infolist()
    if len(members) > limits.ZIP_MEMBERS:
        raise InputError(Problem(name, f"it holds more than the limit of {limits.ZIP_MEMBERS:,} files"))
    if sum(member.file_size for member in members) > most:
        raise InputError(Problem(name, f"unpacked, it is over the limit of {most >> 20} MB"))


def _new(name: str, data: bytes) -> list[Worksheet]:
    import openpyxl  # slow to import, and most runs read only CSV

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_unpacked_size(name, archive, limits.WORKBOOK_BYTES)
        # A spreadsheet clears this request when it calculates and saves. openpyxl reports it even where it is absent.
        never_calculated = _BOOK in archive.namelist() and b'fullCalcOnLoad="1"' in archive.read(_BOOK)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its ZIP and XML parsers raise
        raise InputError(Problem(name, "this is not an .xlsx workbook, or it is damaged")) from None

    @cache
    def marks(sheet: Any) -> dict[int, dict[int, str]]:
        with sheet._get_source() as xml:
            return formulas.marks(xml.read(), never_calculated=never_calculated)

    return [
        Worksheet(sheet.title, sheet.sheet_state != "visible", partial(_new_rows, name, sheet, marks))
        for sheet in book.worksheets
    ]


def _new_rows(name: str, sheet: Any, marks: Callable[[Any], dict[int, dict[int, str]]], after: int) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers declare too few rows, and openpyxl would stop there
    number = after
    try:
        uncalculated = marks(sheet)
        for number, values in enumerate(sheet.iter_rows(min_row=after + 1, values_only=True), after + 1):
            cells = [_cell_text(value) for value in values]
            for column, mark in uncalculated.get(number, {}).items():
                cells[column - 1] = mark
            yield number, cells
    except Exception:
        raise InputError(Problem(name, "the workbook is damaged from here on", number + 1)) from None


def _old(name: str, data: bytes) -> list[Worksheet]:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    except Exception:  # xlrd raises many kinds on a damaged file
        raise InputError(Problem(name, "this Excel workbook has a password, or it is damaged")) from None

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_DAY:
            at = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return (at + _HALF_SECOND).time().replace(microsecond=0) if cell.value < 1 else at
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        # The format has only floats, and an id of 7 must not become 7.0.
        return int(cell.value) if isinstance(cell.value, float) and cell.value.is_integer() else cell.value

    def rows(sheet: Any, after: int) -> Iterator[Row]:
        return ((n + 1, [_cell_text(value(cell)) for cell in sheet.row(n)]) for n in range(after, sheet.nrows))

    return [Worksheet(sheet.name, bool(sheet.visibility), partial(rows, sheet)) for sheet in book.sheets()]


def _cell_text(value: object) -> str:
    if isinstance(value, datetime):
        # A workbook holds a time as a fraction of a day, so 13:00 can come back as 12:59:59.999.
        at = value + _HALF_SECOND
        return "24:00:00" if at.replace(microsecond=0) in _DAY_ONE else at.isoformat(timespec="seconds")
    if isinstance(value, timedelta):  # a time of day formatted as [h]:mm, so that it can show 24:00
        minutes, seconds = divmod((value + _HALF_SECOND) // timedelta(seconds=1), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, date | time):
        return value.isoformat()
    # A workbook writes a carriage return in this way, and openpyxl leaves it so.
    return "" if value is None else str(value).replace("_x000D_", "\r").replace("_x000A_", "\n")
