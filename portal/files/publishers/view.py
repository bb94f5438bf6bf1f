"""What each publisher's module gives: its layout as a plain sheet, and the options that the layout settles."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from portal.files.options import Options
from portal.files.schema import squashed
from portal.files.sheets import Row, Sheet


@dataclass(frozen=True, slots=True)
class View:
    table: str  # blank if the layout does not say
    sheet: Sheet
    options: Options
    notices: Sequence[str] = ()
    edition: tuple[str, ...] = ()  # of a report that is reissued: its name, and then what orders its issues
    also: str = ""  # a second table that the same file holds


def plain(
    name: str, headers: list[str], rows: Iterable[Row], delimiter: str = ",", titles: Iterable[str] = ()
) -> Sheet:
    """Return the rows as a sheet. If they come from a generator, a file can be recognised without being read."""
    return Sheet(name, delimiter, [*((-1, [title]) for title in titles), (0, headers)], lambda _: iter(rows))


def header_row(sheet: Sheet, *names: str) -> tuple[int, list[str]] | None:
    """Return the number and the squashed cells of the first row that has all those headers."""
    wide_enough = ((number, cells) for number, cells in sheet.head if len(cells) >= len(names))
    for number, cells in wide_enough:
        if {*map(squashed, names)} <= {*(headers := list(map(squashed, cells)))}:
            return number, headers
    return None


def records(sheet: Sheet, after: int, headers: list[str]) -> Iterable[tuple[int, dict[str, str]]]:
    """Yield each row under a header, with its cells by their headers."""
    return ((number, dict(zip(headers, map(str.strip, row), strict=False))) for number, row in sheet.rows_after(after))


def text(element: Element, tag: str) -> str:
    """Return the text of the first such element inside this one, in any namespace."""
    return " ".join(element.findtext(f".//{{*}}{tag}", "").split())
