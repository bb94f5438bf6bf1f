"""Reading a table that a user sends from a page. It may name only that user's resources."""

from collections.abc import Collection
from typing import Any

import numpy as np
from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone

from portal.core import units
from portal.core.facts import Dataset, MeterSource
from portal.core.series import Series
from portal.files import advice, archives, folder
from portal.files.errors import InputError, printable
from portal.files.options import Options
from portal.files.reading import Known, ParsedFiles
from portal.intake.preview import FAR_BEYOND
from portal.records.queries import CLOCK_SKEW
from portal.web import option_fields

MOST_BYTES, MOST_UNPACKED = 8 << 20, 32 << 20
MOST_DAYS = 366


class _Only(Known):
    def __init__(self, names: Collection[str]) -> None:
        self.names = names
        self.latest_sample = timezone.now() + CLOCK_SKEW

    def resources(self) -> Collection[str]:
        return self.names


class TableForm(forms.Form):
    """A file, and what its reader may need to be told."""

    file = forms.FileField(help_text=f"A .csv or .xlsx file of at most {MOST_BYTES >> 20} MB.")
    OPTIONS: tuple[str, ...] = ("timezone", "dates", "decimal")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= option_fields.fields(self.OPTIONS)
        self.notices: list[str] = []

    @property
    def options(self) -> list[forms.BoundField]:
        return [self[name] for name in self.OPTIONS]

    def clean_file(self) -> UploadedFile | None:
        file: UploadedFile | None = self.cleaned_data["file"]
        if file and (file.size or 0) > MOST_BYTES:
            raise forms.ValidationError(f"It is over the limit of {MOST_BYTES >> 20} MB.")
        if file and archives.is_over(contents(file), MOST_UNPACKED):  # a small ZIP can keep a page busy for minutes
            raise forms.ValidationError(f"Unpacked, it is over the limit of {MOST_UNPACKED >> 20} MB. Save it as .csv.")
        return file

    def read(self, table: str, resources: Collection[str], only: str | None = None) -> Dataset:
        """Read the uploaded file. Raises ValidationError, with each problem's place and cause."""
        file, given = self.cleaned_data["file"], {name: self.cleaned_data.get(name) for name in self.OPTIONS}
        options, reading = Options.from_text(given | {"table": table, "resource": only}), ParsedFiles(_Only(resources))
        try:
            folder.read_files(table, [(printable(file.name), lambda: contents(file))], options, reading)
        except InputError as error:
            raise forms.ValidationError({"file": [self._for_page(str(each)) for each in error.problems]}) from None
        self.notices = list(map(self._for_page, reading.notices))
        return reading.dataset

    def _for_page(self, message: str) -> str:
        return advice.for_page(message, self.OPTIONS).replace(". Add it to the resources table", "")


class ReadingsForm(TableForm):
    OPTIONS = ("column", "unit", "stamp", *TableForm.OPTIONS, "hours", "sheet")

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
                "in kW, choose that unit. If they are right, tick the box. Then choose the file again."
            )
            raise forms.ValidationError({"file": forms.ValidationError(cause, "beyond_capacity")})

    @property
    def asks_about_capacity(self) -> bool:
        return self.has_error("file", "beyond_capacity") or bool(self.errors and self["beyond_capacity"].data)


def contents(file: UploadedFile) -> bytes:
    file.seek(0)
    return bytes(file.read())
