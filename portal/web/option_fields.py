"""Form fields for the file reader's options."""

from collections.abc import Iterable

from django import forms

from portal.files.advice import SETTINGS

AS_SHOWN = ("", "As the file shows")


def fields(names: Iterable[str]) -> dict[str, forms.Field]:
    return {
        name: forms.ChoiceField(label=setting.label, required=False, choices=[AS_SHOWN, *setting.choices.items()])
        if (setting := SETTINGS[name]).choices
        else forms.CharField(label=setting.label, required=False, max_length=200)
        for name in names
    }
