"""The forms of an upload."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from ftc.intake.models import Mapping, Upload
from ftc.intake.reading import LABELS, MAPPED
from portal.core.facts import PriceSeries
from portal.files import limits
from portal.files.options import UNITS
from portal.files.schema import SCHEMAS
from portal.records.models import Resource

MOST_BYTES = 64 << 20
_AS_SHOWN = ("", "As the file shows")
_ZONES = {
    "Etc/GMT+8": "Pacific Standard all year",
    "America/Denver": "Mountain",
    "Etc/GMT+5": "EST all year",
    "UTC": "UTC",
}
_CHOICES: dict[str, list[tuple[str, str]]] = {
    "table": [(name, name) for name, spec in SCHEMAS.items() if not spec.feed_only],
    "series": [(each.value, each.value) for each in PriceSeries],
    "unit": [(unit, unit) for unit in UNITS],
    "stamp": [("start", "Its span's start"), ("end", "Its span's end")],
    "timezone": list(_ZONES.items()),
    "dates": [("mdy", "Month first (mdy)"), ("dmy", "Day first (dmy)")],
    "decimal": [("point", "Point"), ("comma", "Comma")],
    "hours": [("clock", "By the clock"), ("elapsed", "Elapsed since midnight")],
}


class FileForm(forms.Form):
    file = forms.FileField(
        label="Drop a file here, or choose one",
        help_text=f"CSV, TSV, Excel, IESO's XML or a ZIP, of at most {MOST_BYTES >> 20} MB.",
    )
    mapping = forms.ModelChoiceField(
        Mapping.objects.order_by("name"), label="Saved mapping", required=False, empty_label="None"
    )

    def clean_file(self) -> UploadedFile:
        file: UploadedFile = self.cleaned_data["file"]
        if (file.size or 0) > MOST_BYTES:
            raise forms.ValidationError(f"It is over the limit of {MOST_BYTES >> 20} MB. Use the load command.")
        return file


class SettingsForm(forms.Form):
    def __init__(self, data: Any, upload: Upload) -> None:
        super().__init__(data, initial=upload.settings, label_suffix="")
        choices = _CHOICES | {"resource": list(Resource.objects.order_by("name").values_list("name", "name"))}
        for name, label in LABELS.items():
            self.fields[name] = (
                forms.ChoiceField(label=label, required=False, choices=[_AS_SHOWN, *choices[name]])
                if name in choices
                else forms.CharField(label=label, required=False, max_length=200)
            )
        spec = SCHEMAS.get(upload.settings.get("table", ""))
        for column in spec.columns if spec and upload.headers else ():
            headers = [_AS_SHOWN, *((cell, cell) for cell in upload.headers)]
            self.fields[MAPPED + column] = forms.ChoiceField(
                label=f"Header for {column}", required=False, choices=headers
            )

    def settings(self) -> dict[str, str]:
        same_table = self.cleaned_data["table"] == self.initial.get("table")
        return {key: text for key, text in self.cleaned_data.items() if text and (same_table or key in LABELS)}


class ConfirmForm(forms.Form):
    confirm = forms.IntegerField(widget=forms.HiddenInput)
    reason = forms.CharField(required=False, max_length=limits.NOTE_LENGTH, help_text="For the audit trail.")
    save_as = forms.CharField(label="Save the settings as a mapping named", required=False, max_length=120)
