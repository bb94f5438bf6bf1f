"""Reading an upload's file as `load` would, with the page's settings in place of options."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from portal.billing import attachments
from portal.files import advice, archives, folder, recognise, workbooks
from portal.files.errors import InputError, Problem
from portal.files.options import Options
from portal.files.reading import ParsedFiles
from portal.files.tables import table_in
from portal.intake.models import Upload
from portal.records import queries

LABELS = {name: setting.label for name, setting in advice.SETTINGS.items()}
MAPPED = "map_"  # before a column's name, in the settings


def read(upload: Upload, now: datetime) -> ParsedFiles:
    """Read an upload, and note its headers and any table that had to be worked out. Raises InputError."""
    data = attachments.read(upload.sha256)
    if data is None:
        raise InputError(Problem(upload.name, "the kept file is missing or damaged. Send it again"))
    try:
        with workbooks.kept_open():
            if archives.is_zip(data) or not upload.name.lower().endswith(".zip"):
                _look(upload, data)
            reading = folder.read_bytes(upload.name, data, _options(upload), queries.Stored(now=now))
    except InputError as error:
        raise advice.reworded(error, advice.for_page) from None
    reading.notices = list(map(advice.for_page, reading.notices))
    return reading


def described(settings: dict[str, str]) -> list[tuple[str, str]]:
    """Return each setting's label and value, as its form shows them."""
    return [
        (LABELS[name], advice.SETTINGS[name].choices.get(value, value))
        if name in LABELS
        else (f"Header for {name.removeprefix(MAPPED)}", value)
        for name, value in settings.items()
    ]


def _options(upload: Upload) -> Options:
    mapping = [(key.removeprefix(MAPPED), text) for key, text in upload.settings.items() if key.startswith(MAPPED)]
    return replace(Options.from_text(upload.settings), mapping=mapping or None)


def _look(upload: Upload, data: bytes) -> None:
    """Note the headers and the likeliest table. A guess is safe, as the preview shows it before anything is stored."""
    name, first = next(archives.unpacked([(upload.name, lambda: data)]))
    is_named = table_in(Path(name).stem)
    if (name != upload.name and _names_tables(upload, data)) or (
        not (is_named or upload.settings.get("sheet")) and len(recognise.sheet_tables(name, first)) > 1
    ):
        return
    upload.headers = recognise.headers(name, first, upload.settings.get("sheet"))
    if not upload.settings.get("table"):
        by_name = is_named or table_in(Path(upload.name).stem)
        fits = [by_name] if by_name else recognise.tables(name, first, _options(upload), queries.Stored().resources())
        upload.settings |= {"table": fits[0]} if fits else {}


def _names_tables(upload: Upload, data: bytes) -> bool:
    with archives.opened(upload.name, data) as members:
        return any(table_in(Path(name).stem) for name, _ in members if archives.is_data(name))
