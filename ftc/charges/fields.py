"""Form fields that read values as the files' reader does, and a quick list to choose from."""

from datetime import datetime
from decimal import Decimal
from html import escape
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.safestring import SafeString

from portal.core import clock
from portal.files import limits, times


class MomentField(forms.CharField):
    """A Pacific time as text, because a browser's own picker cannot say which of the two autumn 01:30s is meant."""

    def __init__(self, **kwargs: Any) -> None:
        widget = forms.TextInput(attrs={"placeholder": "YYYY-MM-DD HH:MM", "autocomplete": "off"})
        super().__init__(max_length=80, empty_value=None, widget=widget, **kwargs)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, datetime):
            return value
        local = value.astimezone(clock.PACIFIC)
        repeated = len(times.instants(local.replace(tzinfo=None), clock.PACIFIC)) > 1
        return local.strftime(f"%Y-%m-%d %H:%M{':%S' * bool(local.second)}{' %Z' * repeated}")

    def clean(self, value: Any) -> datetime | None:
        if not (text := super().clean(value)):
            return None
        try:
            meanings = times.instants(times.parse(text), clock.PACIFIC)
        except ValueError as error:
            raise forms.ValidationError(f"That {error}.") from None
        if not meanings:
            raise forms.ValidationError("The clocks skipped that hour for daylight saving.")
        if len(meanings) > 1:
            raise forms.ValidationError("That hour came twice. Add PDT or PST.")
        return meanings[0]


class QuickSelect(forms.Select):
    """For choices with no groups. Django's own renders two templates for each, which is slow with 500 plants."""

    def render(self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None) -> SafeString:
        chosen = self.format_value(value) or ()
        options = "".join(
            f'<option value="{escape(str(key))}"{" selected" * (str(key) in chosen)}>{escape(str(label))}</option>'
            for key, label in self.choices
        )
        return SafeString(
            f'<select name="{escape(name)}"{flatatt(self.build_attrs(self.attrs, attrs))}>{options}</select>'
        )


class PowerField(forms.DecimalField):
    """MW in, and whole kW out."""

    def __init__(self, *, signed: bool = False, **kwargs: Any) -> None:
        super().__init__(min_value=-limits.MW * signed, max_value=limits.MW, decimal_places=3, **kwargs)

    def clean(self, value: Any) -> int | None:
        mw: Decimal | None = super().clean(value)
        return None if mw is None else int(mw * 1000)
