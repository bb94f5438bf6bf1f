"""Reading an upload's file as `load` would, with the page's settings in place of options."""

from dataclasses import replace
from datetime import datetime

from portal.billing import attachments
from portal.files import advice, archives, folder, questions, recognise, schema, workbooks
from portal.files.errors import InputError, Problem
from portal.files.options import MAPPED, Options
from portal.files.reading import ParsedFiles
from portal.files.tables import SCHEMAS, table_in
from portal.intake.models import Upload
from portal.records import queries

LABELS = {name: setting.label for name, setting in advice.SETTINGS.items()}
_OF_A_FOLDER = ("table", "timezone", "dates", "decimal", "hours", "node", "missing", "name")


def read(upload: Upload, now: datetime) -> ParsedFiles:
    """Read an upload, and note its headers, its likeliest table and any question. Raises InputError."""
    data = attachments.read(upload.sha256)
    if data is None:
        raise InputError(Problem(upload.name, "the kept file is missing or damaged. Send it again"))
    stored = queries.Stored(now=now)
    with workbooks.kept_open():
        try:
            if archives.is_zip(data) or not upload.name.lower().endswith(".zip"):
                _look(upload, data)
            reading = folder.read_bytes(upload.name, data, Options.from_text(upload.settings), stored)
        except InputError as error:
            offered = [*LABELS, "map"] if upload.settings.get("table") else _OF_A_FOLDER
            upload.question = questions.about(error, (upload.name, lambda: data), offered, stored.resources())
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


def in_words(settings: dict[str, str]) -> str:
    return "; ".join(f"{label}: {value}" for label, value in described(settings))


def _look(upload: Upload, data: bytes) -> None:
    """Note the headers and the likeliest table. A guess is safe, as the preview shows it before anything is stored."""
    name, first = next(archives.unpacked([(upload.name, lambda: data)]))
    is_named = table_in(archives.stem(name))
    if (name != upload.name and _names_tables(upload, data)) or (
        not (is_named or upload.settings.get("sheet")) and len(recognise.sheet_tables(name, first)) > 1
    ):
        return
    upload.headers = recognise.headers(name, first, upload.settings.get("sheet"))
    if not upload.settings.get("table"):
        by_name = is_named or table_in(archives.stem(upload.name))
        options = Options.from_text(upload.settings)
        plants = ParsedFiles(queries.Stored()).plants(SCHEMAS["meter"], options)
        fits = [by_name] if by_name else recognise.tables(name, first, options, plants)
        # A file may lack only its resource, which is then the one question.
        fits = fits or recognise.tables(name, first, replace(options, resource="any"), plants)
        fits = fits or _nearest(upload.headers)
        upload.settings |= {"table": fits[0]} if fits else {}


def _nearest(headers: list[str]) -> list[str]:
    """Take a file that fits no table as it stands for readings, if it has a time and a unit of power or energy."""
    is_timed = any(schema.candidates(headers, column) for column in ("start", "ending", "day"))
    has_values = any(schema.stated_unit(cell) or cell.lower() == "value" for cell in headers)
    is_other = any(schema.candidates(headers, column) for column in ("stop", "price")) or "$" in "".join(headers)
    return ["meter"] if is_timed and has_values and not is_other else []


def _names_tables(upload: Upload, data: bytes) -> bool:
    with archives.opened(upload.name, data) as members:
        return any(table_in(archives.stem(name)) for name, _ in members if archives.is_data(name))
