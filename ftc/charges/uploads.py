"""Reading a table that a user sends from a page. It may name only that user's resources."""

import re
import zipfile
from collections.abc import Collection
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.core.files.uploadedfile import UploadedFile

from portal.core.facts import Dataset, MeterSource
from portal.core.series import Series
from portal.files import folder, rows
from portal.files.errors import InputError, printable
from portal.files.options import UNITS, Options
from portal.files.reading import Known, Reading
from portal.files.schema import SCHEMAS

MOST_BYTES, MOST_UNPACKED = 8 << 20, 32 << 20
MOST_DAYS = 366
_OPTION = re.compile(r"(?:[Gg]ive )?--(column|decimal|dates|resource)\b")
_INSTEAD = {"column": "Column of values", "decimal": "Decimal mark", "dates": "Dates"}


class _Only(Known):
    def __init__(self, names: Collection[str]) -> None:
        self.names = names

    def resources(self) -> Collection[str]:
        return self.names


def _choice(label: str, *choices: tuple[str, str]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", "As the file shows"), *choices])


class TableForm(forms.Form):
    """A file, and what its reader may need to be told."""

    file = forms.FileField(help_text=f"A .csv or .xlsx file of at most {MOST_BYTES >> 20} MB.")
    timezone = forms.ChoiceField(
        label="Times with no offset",
        required=False,
        choices=[
            ("", "Pacific"),
            ("Etc/GMT+8", "Pacific Standard all year"),
            ("America/Denver", "Mountain"),
            ("UTC", "UTC"),
        ],
    )
    dates = _choice("Dates", ("mdy", "Month first"), ("dmy", "Day first"))
    decimal = _choice("Decimal mark", ("point", "Point"), ("comma", "Comma"))
    OPTIONS: tuple[str, ...] = ("timezone", "dates", "decimal")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.notices: list[str] = []

    @property
    def options(self) -> list[forms.BoundField]:
        return [self[name] for name in self.OPTIONS]

    def clean_file(self) -> UploadedFile | None:
        file: UploadedFile | None = self.cleaned_data["file"]
        if file and (file.size or 0) > MOST_BYTES:
            raise forms.ValidationError(f"It is over the limit of {MOST_BYTES >> 20} MB.")
        if file and _unpacked(file) > MOST_UNPACKED:
            raise forms.ValidationError(f"Unpacked, it is over the limit of {MOST_UNPACKED >> 20} MB. Save it as .csv.")
        return file

    def read(self, table: str, resources: Collection[str], only: str | None = None) -> Dataset:
        """Raises ValidationError, with each problem's place and cause."""
        file, given = self.cleaned_data["file"], {name: self.cleaned_data.get(name) or None for name in self.OPTIONS}
        zone = given.pop("timezone")
        options = replace(Options(zone and ZoneInfo(zone), table=table, resource=only), **given)
        reading = Reading(_Only(resources))
        try:
            folder.read_table(
                table, rows.from_file(printable(file.name), file.read(), SCHEMAS[table], options), reading
            )
        except InputError as error:
            raise forms.ValidationError({"file": [_for_a_page(str(each)) for each in error.problems]}) from None
        self.notices = list(map(_for_a_page, reading.notices))
        return reading.dataset


class ReadingsForm(TableForm):
    column = forms.CharField(label="Column of values", required=False, max_length=200)
    unit = _choice("Unit", *((unit, unit) for unit in UNITS))
    stamp = forms.ChoiceField(
        label="A row's time marks",
        required=False,
        choices=[("", "Its span's start"), ("end", "Its span's end")],
    )
    OPTIONS = ("column", "unit", "stamp", *TableForm.OPTIONS)

    def readings(self, resource: str) -> Series:
        """The file's customer rows if it has any, and otherwise all of it: a copy of BPA's file is a common start."""
        meter = self.read("meter", [resource], resource).meter
        found = meter.get((resource, MeterSource.CUSTOMER)) or meter.get((resource, MeterSource.BPA))
        if not found:
            raise forms.ValidationError({"file": "It holds no reading."})
        if found.stop[-1] - found.start[0] > MOST_DAYS * 24 * 3600:
            raise forms.ValidationError({"file": f"Its readings span more than the limit of {MOST_DAYS} days."})
        return found


def _unpacked(file: UploadedFile) -> int:
    """A workbook is a ZIP, and a small one can keep a page busy for minutes."""
    try:
        return sum(member.file_size for member in zipfile.ZipFile(file).infolist())
    except (zipfile.BadZipFile, ValueError, OSError, NotImplementedError):
        return 0  # not a workbook, or one whose damage the reader will name
    finally:
        file.seek(0)


def _for_a_page(message: str) -> str:
    """The reader's advice names the command's options."""

    def field(found: re.Match[str]) -> str:
        if found[1] == "resource":
            return "this page" if found[0].startswith("-") else "send one resource's file"
        verb = "" if found[0].startswith("-") else f"{'S' if found[0][0] == 'G' else 's'}et "
        return f"{verb}“{_INSTEAD[found[1]]}”{' to' * bool(verb)}"

    message = _OPTION.sub(field, message).replace(" to for ", " to ").replace(". Add it to the resources table", "")
    return message.replace("to dmy", "to day first").replace("or mdy", "or month first")
