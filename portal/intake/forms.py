"""The forms of an upload."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from portal.billing import attachments
from portal.files import limits
from portal.files.options import MAPPED
from portal.files.tables import SCHEMAS
from portal.intake import bundles
from portal.intake.models import Mapping, Upload
from portal.intake.reading import LABELS, in_words
from portal.records.models import Resource
from portal.web import option_fields, questions
from portal.web.option_fields import AS_SHOWN

MOST_BYTES = 64 << 20


class _FilesField(forms.FileField):
    class Input(forms.FileInput):
        allow_multiple_selected = True

    widget = Input

    def clean(self, data: Any, initial: Any = None) -> Any:
        clean_one = super().clean
        return [clean_one(each) for each in data or ()]


class FileForm(forms.Form):
    file = _FilesField(
        label="Drop a file here, or several",
        required=False,
        help_text=f"CSV, Excel, JSON, XML, ZIP or gzip, of at most {MOST_BYTES >> 20} MB in all.",
    )
    mapping = forms.ModelChoiceField(
        Mapping.objects.order_by("name"), label="Saved mapping", required=False, empty_label="None"
    )
    text = forms.CharField(
        label="Pasted text", required=False, strip=False, widget=forms.Textarea({"rows": 8, "spellcheck": "false"})
    )

    def clean_file(self) -> list[UploadedFile]:
        files: list[UploadedFile] = self.cleaned_data["file"]
        if sum(file.size or 0 for file in files) > MOST_BYTES:
            raise forms.ValidationError(f"It is over the limit of {MOST_BYTES >> 20} MB. Use the load command.")
        return files

    def clean(self) -> None:
        if not (self.errors or self.cleaned_data["file"] or self.cleaned_data["text"].strip()):
            self.add_error("file", "Choose a file, or paste some text.")

    def uploads(self) -> list[attachments.Upload]:
        files = [attachments.Upload(file.name, file.read()) for file in self.cleaned_data["file"]]
        text = self.cleaned_data["text"]
        return bundles.bundled(files) + ([attachments.Upload("pasted.txt", text.encode())] if text.strip() else [])


class SettingsForm(forms.Form):
    def __init__(self, data: Any, upload: Upload) -> None:
        super().__init__(option_fields.answered(data), initial=upload.settings, label_suffix="")
        self.fields |= option_fields.fields(LABELS)
        plants = Resource.objects.filter(held_until=None).order_by("name").values_list("name", "name")
        self.fields["resource"] = forms.ChoiceField(required=False, choices=[AS_SHOWN, *plants])
        spec = SCHEMAS.get(upload.settings.get("table", ""))
        self.fields |= option_fields.fields(MAPPED + column for column in (spec.columns if spec else ()))
        for name in ("column", *(name for name in self.fields if name.startswith(MAPPED))):
            self.fields[name].widget.attrs["list"] = "headers"

    def settings(self) -> dict[str, str]:
        same_table = self.cleaned_data["table"] == self.initial.get("table")
        return {key: text for key, text in self.cleaned_data.items() if text and (same_table or key in LABELS)}


class ConfirmForm(forms.Form):
    confirm = forms.IntegerField(widget=forms.HiddenInput)
    reason = forms.CharField(required=False, max_length=limits.NOTE_LENGTH, help_text="For the audit trail.")
    save_as = forms.CharField(label="Save the settings as a mapping named", required=False, max_length=120)

    def __init__(self, *args: Any, upload: Upload | None = None, **more: Any) -> None:
        super().__init__(*args, **more)
        self.settings: dict[str, str] = upload.settings if upload else {}
        shown = upload.preview if upload else {}
        if beyond := [each for each in shown.get("series", ()) if "beyond" in each]:
            found = _first_few([f"{each['label']} has {each['beyond']}" for each in beyond])
            advice = "If the file is in kW, set its unit under “Read it another way”."
            self._require("beyond", "These values are right, though far above capacity", f"{found}. {advice}")
        if near := [each for each in shown.get("new_customers", ()) if each["near"]]:
            found = _first_few([f"“{each['name']}” is much like “{each['near']}”" for each in near])
            advice = "If a name is misspelt, discard this upload and correct the file."
            self._require("different", "These are different customers: add them", f"{found}. {advice}")

    def _require(self, name: str, answer: str, doubt: str) -> None:
        refusal = {"required": "Nothing was stored. Tick this box if it is so."}
        self.fields[name] = forms.BooleanField(label=answer, help_text=doubt, error_messages=refusal)

    def clean(self) -> None:
        saved = Mapping.objects.filter(name=self.cleaned_data.get("save_as", "")).first()
        if saved and saved.settings != self.settings:
            held = in_words(saved.settings) or "none"
            question = f"A mapping named “{saved}” has other settings ({held}). Choose another name, or replace it."
            questions.ask(self, "replace", question, "Replace the saved mapping")


class OtherNameForm(forms.Form):
    other = forms.CharField(label="A file's name for it", max_length=limits.NAME_LENGTH)

    def __init__(self, data: Any) -> None:
        super().__init__(data, label_suffix="")
        self.plants = list(Resource.objects.filter(held_until=None).order_by("name").values_list("name", flat=True))
        self.fields["resource"] = forms.ChoiceField(
            label="Plant or load", choices=[("", ""), *((name, name) for name in self.plants)]
        )

    def clean_other(self) -> str:
        if (other := " ".join(self.cleaned_data["other"].split())) in self.plants:
            raise forms.ValidationError("That is a plant's own name.")
        return other


def _first_few(clauses: list[str]) -> str:
    more = f"; and {len(clauses) - 3:,} more are listed above" if len(clauses) > 3 else ""
    return "; ".join(clauses[:3]) + more
