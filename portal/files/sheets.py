"""From a file's bytes to numbered rows of text, whatever its encoding, delimiter or format."""

import codecs
import csv
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import islice
from typing import Any

from portal.files import limits
from portal.files.errors import InputError, Problem

Row = tuple[int, list[str]]
DELIMITERS = ",;\t|"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, slots=True)
class Sheet:
    """One way to see a file as rows: a worksheet, or text under one delimiter."""

    name: str
    delimiter: str  # blank for a worksheet
    head: list[Row]  # the first rows, among which the header must be
    rows_after: Callable[[int], Iterator[Row]]


def sheets(name: str, data: bytes) -> list[Sheet]:
    if data.startswith(_OLD_EXCEL):
        raise InputError(Problem(name, "this is an old or encrypted Excel workbook. Save it as plain .xlsx or .csv"))
    if data.startswith(b"PK\x03\x04"):
        return _worksheets(name, data)
    encoding = _encoding(name, data)
    lines = [line[:100_000] for line in islice(_lines(data, encoding), limits.TITLE_ROWS + 1)]
    return [
        Sheet(name, delimiter, _head(lines, delimiter), partial(_text_rows, name, data, encoding, delimiter))
        for delimiter in DELIMITERS
    ]


def check_unpacked_size(name: str, archive: zipfile.ZipFile) -> None:
    """zipfile never gives more than a member's declared size, so the declared sizes bound the memory."""
    members = archive.infolist()
    if len(members) > limits.ZIP_MEMBERS:
        raise InputError(Problem(name, f"it holds more than the limit of {limits.ZIP_MEMBERS:,} files"))
    if sum(member.file_size for member in members) > limits.FILE_BYTES:
        raise InputError(Problem(name, f"unpacked, it is over the limit of {limits.FILE_BYTES >> 20} MB"))


def _encoding(name: str, data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        guesses = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        guesses = ["utf-16"]
    elif data[:200].count(0) > len(data[:200]) // 3:
        guesses = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    else:
        guesses = ["utf-8-sig", "cp1252"]
    for guess in guesses:
        try:
            if "\0" not in data.decode(guess).rstrip("\0"):
                return guess
        except UnicodeError:
            continue
    raise InputError(Problem(name, "this is not a text file in UTF-8, UTF-16 or Windows-1252, nor an .xlsx workbook"))


def _lines(data: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding, newline="")


def _head(lines: list[str], delimiter: str) -> list[Row]:
    # A line at a time, so that a stray quote in a title cannot swallow the header.
    return [
        (number, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []))
        for number, line in enumerate(lines, 1)
    ]


def _text_rows(name: str, data: bytes, encoding: str, delimiter: str, after: int) -> Iterator[Row]:
    # Strict, because an unclosed quote would otherwise turn the rest of the file into one cell.
    lines = islice(_lines(data, encoding), after, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = after + 1
    try:
        for cells in reader:
            yield number, cells
            number = after + reader.line_num + 1
    except csv.Error as error:
        raise InputError(Problem(name, f"a quote is not closed, or a cell is too long ({error})", number)) from None


def _worksheets(name: str, data: bytes) -> list[Sheet]:
    import openpyxl  # slow to import, and most runs read only CSV

    try:
        check_unpacked_size(name, zipfile.ZipFile(io.BytesIO(data)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its ZIP and XML parsers raise
        raise InputError(Problem(name, "this is not an .xlsx workbook, or it is damaged")) from None
    found = []
    for sheet in book.worksheets:
        label = name if len(book.worksheets) == 1 else f"{name} [{sheet.title}]"
        rows_after = partial(_worksheet_rows, label, sheet)
        found.append(Sheet(label, "", list(islice(rows_after(0), limits.TITLE_ROWS + 1)), rows_after))
    return found


def _worksheet_rows(name: str, sheet: Any, after: int) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers declare too few rows, and openpyxl would stop there
    number = after
    try:
        for number, values in enumerate(sheet.iter_rows(min_row=after + 1, values_only=True), after + 1):
            yield number, [_cell_text(value) for value in values]
    except Exception:
        raise InputError(Problem(name, "the workbook is damaged from here on", number + 1)) from None


def _cell_text(value: object) -> str:
    if isinstance(value, datetime):
        # A workbook holds a time as a fraction of a day, so 13:00 can come back as 12:59:59.999.
        return (value + timedelta(milliseconds=500)).isoformat(timespec="seconds")
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else str(value)
