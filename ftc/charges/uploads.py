"""Reading a table that a user sends from a page. It may name only that user's resources."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone

from portal.core import units
from portal.core.facts import Dataset, MeterSource
from portal.core.series import Series
from portal.files import advice, archives, folder, questions
from portal.files.errors import InputError, printable
from portal.files.options import MAPPED, Options
from portal.files.plausible import FAR_BEYOND
from portal.files.reading import Known, ParsedFiles
from portal.files.tables import SCHEMAS
from portal.records.queries import CLOCK_SKEW, Stored
from portal.web import option_fields

MOST_BYTES, MOST_UNPACKED = 8 << 20, 32 << 20
MOST_DAYS = 366
_HEADERS = sorted({MAPPED + column for spec in SCHEMAS.values() for column in spec.columns})


class _Only(Known):
    def __init__(self, names: Collection[str]) -> None:
        self.names = names
        self.latest_sample = timezone.now() + CLOCK_SKEW

    def resources(self) -> Collection[str]:
        return self.names

    def other_names(self) -> Mapping[str, str]:
        return other_names(self.names)


def other_names(resources: Collection[str]) -> dict[str, str]:
    return {other: name for other, name in Stored().other_names().items() if name in resources}


class TableForm(forms.Form):
    """A file, and what its reader may need to be told. A refusal leaves its `question`, as on the upload page."""

    file = forms.FileField(help_text=f"A .csv or .xlsx file of at most {MOST_BYTES >> 20} MB.")
    OPTIONS: tuple[str, ...] = ("timezone", "dates", "decimal", "where", "name")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.data = option_fields.answered(self.data)
        self.settings = [*self.OPTIONS, *(name for name in _HEADERS if name in self.data)]
        self.fields |= option_fields.fields(self.settings)
        self.notices: list[str] = []
        self.question: questions.Json = {}

    @property
    def options(self) -> list[forms.BoundField]:
        return [self[name] for name in self.settings]

    @property
    def shows_options(self) -> bool:
        """Say whether to unfold the options: when one is set or wrong, or a refusal has no question to ask."""
        return any(each.data for each in self.options) or (self.has_error("file") and "text" not in self.question)

    def clean_file(self) -> UploadedFile | None:
        file: UploadedFile | None = self.cleaned_data["file"]
        if file and (file.size or 0) > MOST_BYTES:
            raise forms.ValidationError(f"It is over the limit of {MOST_BYTES >> 20} MB.")
        if file and archives.is_over(contents(file), MOST_UNPACKED):  # a small ZIP can keep a page busy for minutes
            raise forms.ValidationError(f"Unpacked, it is over the limit of {MOST_UNPACKED >> 20} MB. Save it as .csv.")
        return file

    def read(self, table: str, resources: Collection[str], only: str | None = None) -> Dataset:
        """Read the uploaded file. Raises ValidationError, with each problem's place and cause."""
        reading = ParsedFiles(_Only(resources))
        with self.asking(resources) as file:
            folder.read_files(table, [file], replace(self.reader_options(), table=table, resource=only), reading)
        self.notices = list(map(self._for_page, reading.notices))
        return reading.dataset

    def reader_options(self) -> Options:
        return Options.from_text({name: self.cleaned_data.get(name) for name in self.settings})

    @contextmanager
    def asking(self, resources: Collection[str]) -> Iterator[archives.Member]:
        """Give the file to be read. A refusal becomes a ValidationError, and leaves its question."""
        sent = self.cleaned_data["file"]
        file = printable(sent.name), lambda: contents(sent)
        try:
            yield file
        except InputError as error:
            self.question = questions.about(error, file, [*self.OPTIONS, "map"], resources)
            if isinstance(field := self.fields.get(self.question.get("setting", "")), forms.ChoiceField):
                self.question["answers"] = [each for each in self.question["answers"] if field.valid_value(each[0])]
            raise forms.ValidationError({"file": [self._for_page(str(each)) for each in error.problems]}) from None

    def _for_page(self, message: str) -> str:
        return advice.for_page(message, self.OPTIONS).replace(". Add it to the resources table", "")


class ReadingsForm(TableForm):
    OPTIONS = ("column", "unit", "stamp", *TableForm.OPTIONS, "hours", "sheet", "between", "missing")

    def readings(self, resource: str) -> Series:
        """Return the file's customer rows or, with none, all its rows, since people often start from BPA's file."""
        meter = self.read("meter", [resource], resource).meter
        found = meter.get((resource, MeterSource.CUSTOMER)) or meter.get((resource, MeterSource.BPA))
        if not found:
            raise forms.ValidationError({"file": "It holds no reading."})
        if found.stop[-1] - found.start[0] > MOST_DAYS * 24 * 3600:
            raise forms.ValidationError({"file": f"Its readings span more than the limit of {MOST_DAYS} days."})
        return found


class OwnReadingsForm(ReadingsForm):
    """Readings that are to be stored."""

    beyond_capacity = forms.BooleanField(label="They are right: store them all the same", required=False)

    def check_capacity(self, readings: Series, capacity_kw: int | None) -> None:
        """Refuse readings far above the plant's capacity with ValidationError, unless the user has vouched for them."""
        beyond = readings.value[np.abs(readings.value) * 100 > (capacity_kw or 0) * FAR_BEYOND]
        if capacity_kw and len(beyond) and not self.cleaned_data["beyond_capacity"]:
            cause = (
                f"Nothing was stored. {len(beyond):,} of the readings are far above the plant's capacity of "
                f"{units.mw_text(capacity_kw)}, and reach {units.mw_text(int(np.abs(beyond).max()))}. If the file is "
                "in kW, choose that unit. If they are right, tick the box."
            )
            raise forms.ValidationError({"file": forms.ValidationError(cause, "beyond_capacity")})

    @property
    def asks_about_capacity(self) -> bool:
        return self.has_error("file", "beyond_capacity") or bool(self.errors and self["beyond_capacity"].data)


def contents(file: UploadedFile) -> bytes:
    file.seek(0)
    return bytes(file.read())
