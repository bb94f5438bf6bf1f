"""Reading an upload's file as `load` would, with the page's settings in place of options."""

import re
import tempfile
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from ftc.disputes import attachments
from ftc.intake.models import Upload
from portal.files import folder, header, publishers, schema, sheets
from portal.files.errors import InputError, Problem
from portal.files.options import Options
from portal.files.reading import Reading
from portal.records import queries

# The settings that stand for the command's options, with their labels.
LABELS = {
    "table": "Table",
    "resource": "Resource",
    "series": "Price series",
    "column": "Column of values",
    "unit": "Unit",
    "stamp": "A row's time marks",
    "timezone": "Times with no offset",
    "dates": "Dates",
    "decimal": "Decimal mark",
    "hours": "Numbered hours",
    "sheet": "Sheet",
    "node": "Node",
}
MAPPED = "map_"  # before a column's name, in the settings


def read(upload: Upload, now: datetime) -> Reading:
    """Raises InputError. It also notes the file's headers, and the table if that had to be worked out."""
    data = attachments.read(upload.sha256)
    if data is None:
        raise InputError(Problem(upload.name, "the kept file is missing or damaged. Send it again"))
    if not upload.name.lower().endswith(".zip"):
        _look(upload, data)
    given = {name: upload.settings.get(name) or None for name in LABELS}
    mapping = [(key.removeprefix(MAPPED), text) for key, text in upload.settings.items() if key.startswith(MAPPED)]
    options = Options.from_arguments(given | {"timezone": given["timezone"] and ZoneInfo(given["timezone"])})
    with tempfile.TemporaryDirectory() as place:
        path = Path(place, "upload.zip" if upload.name.lower().endswith(".zip") else "upload")
        path.write_bytes(data)

        def for_page(text: str) -> str:
            return _OPTION.sub(_setting, text.replace(str(path), upload.name))

        try:
            reading = folder.read(path, replace(options, mapping=mapping or None), queries.Stored(now=now))
        except InputError as error:
            found = (replace(each, file=for_page(each.file), cause=for_page(each.cause)) for each in error.problems)
            raise InputError(*found) from None
    reading.notices = list(map(for_page, reading.notices))
    return reading


_OPTION = re.compile(rf"([Gg]ive )?--(as|{'|'.join(LABELS)})\b( with| for)?")


def _setting(found: re.Match[str]) -> str:
    label = f"“{LABELS.get(found[2], LABELS['table'])}”"
    return f"{'S' if found[1][0] == 'G' else 's'}et {label} to" if found[1] else label


def _look(upload: Upload, data: bytes) -> None:
    if publishers.is_xml(data):
        upload.settings.setdefault("table", "prices")
        return
    views = sheets.sheets(upload.name, data, upload.settings.get("sheet"))
    rows = ([" ".join(cell.split()) for cell in cells if cell.strip()] for view in views for _, cells in view.head)
    wordiest = max(rows, key=lambda cells: sum(cell[0].isalpha() for cell in cells), default=[])
    upload.headers = [cell for cell in wordiest if cell.isprintable() and len(cell) <= 200][:200]
    stem = Path(upload.name).stem
    if table := upload.settings.get("table") or schema.table_in(stem) or _by_headers(views):
        upload.settings["table"] = table


def _by_headers(views: list[sheets.Sheet]) -> str | None:
    """The table that takes the most of the headers. Of equals the first wins, so readings are not taken for targets."""
    if publishers.are_prices(views):
        return "prices"
    fits, plants = {}, queries.Stored().resources()
    for name, spec in schema.SCHEMAS.items():
        try:
            if not spec.feed_only:
                fits[name] = len(header.find(views, spec, Options(), plants)[0].positions)
        except InputError:
            continue
    return max(fits, key=lambda name: fits[name], default=None)
