"""Form fields for the file reader's options."""

from argparse import ArgumentTypeError
from collections.abc import Iterable
from functools import partial
from typing import Any

from django import forms
from django.http import QueryDict

from portal.files.advice import SETTINGS
from portal.files.options import LISTS, MAPPED

AS_SHOWN = ("", "As the file shows")


class _Lines(forms.Textarea):
    """Takes a list as lines or, in a query, as a parameter that is repeated."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        return "\n".join(filter(None, data.getlist(name))) if hasattr(data, "getlist") else data.get(name)


def fields(names: Iterable[str]) -> dict[str, forms.Field]:
    return {name: _field(name) for name in names}


def answered(data: Any) -> Any:
    """Return a form's data with the answer whose button was pressed, as SETTING=VALUE, or else one that was typed.

    A blank value takes one back.
    """
    if not isinstance(data, QueryDict):
        return data
    typed = (f"{name}={text}" for name in SETTINGS if (text := data.get(f"typed-{name}")))
    if not (answer := data.get("answer") or next(typed, "")):
        return data
    given, (name, _, value) = data.copy(), answer.partition("=")
    given.setlist(name, [*data.getlist(name), value] if name in LISTS and value else [value])
    return given


def _field(name: str) -> forms.Field:
    if name.startswith(MAPPED):
        return forms.CharField(label=f"Header for {name.removeprefix(MAPPED)}", required=False, max_length=200)
    setting = SETTINGS[name]
    if setting.choices:
        return forms.ChoiceField(label=setting.label, required=False, choices=[AS_SHOWN, *setting.choices.items()])
    if name not in LISTS:
        return forms.CharField(label=setting.label, required=False, max_length=200)
    field = forms.CharField(label=setting.label, required=False, max_length=10_000, help_text=setting.hint)
    field.widget = _Lines({"rows": 2})
    field.validators.append(partial(_check_lines, name))
    return field


def _check_lines(name: str, text: str) -> None:
    try:
        for line in filter(str.strip, text.splitlines()):
            LISTS[name](line)
    except ArgumentTypeError:
        raise forms.ValidationError(f"Give {SETTINGS[name].hint}") from None
