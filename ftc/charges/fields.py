"""Form fields for charges."""

from decimal import Decimal
from typing import Any

from django import forms

from portal.files import limits


class PowerField(forms.DecimalField):
    """A field that takes MW and gives whole kW."""

    def __init__(self, *, signed: bool = False, **kwargs: Any) -> None:
        super().__init__(min_value=-limits.MW if signed else 0, max_value=limits.MW, decimal_places=3, **kwargs)

    def clean(self, value: Any) -> int | None:
        mw: Decimal | None = super().clean(value)
        return None if mw is None else int(mw * 1000)
