"""Form fields for charges."""

from decimal import Decimal
from typing import Any

from django import forms

from portal.files import limits


class PowerField(forms.DecimalField):
    """MW in, and whole kW out."""

    def __init__(self, *, signed: bool = False, **kwargs: Any) -> None:
        super().__init__(min_value=-limits.MW * signed, max_value=limits.MW, decimal_places=3, **kwargs)

    def clean(self, value: Any) -> int | None:
        mw: Decimal | None = super().clean(value)
        return None if mw is None else int(mw * 1000)
