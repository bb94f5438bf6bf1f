"""What the forms for each step share."""

import uuid
from datetime import datetime
from decimal import Decimal
from typing import Any, ClassVar

from django import forms

from portal.accounts.models import User
from portal.billing import attachments
from portal.billing.approvals import operations as approvals
from portal.billing.approvals.actions import Change
from portal.billing.disputes.forms import FilesField, TextField

MOST_DOLLARS = 1_000_000_000


class Step(forms.Form):
    """One thing that a user can do to a subject. A page shows each that is `offered`."""

    key: ClassVar[str]
    title: ClassVar[str]
    button: ClassVar[str]
    hint: ClassVar[str] = ""

    once = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)  # so that a double click acts once

    def __init__(self, subject: Any, user: User, now: datetime, data: Any = None, files: Any = None) -> None:
        super().__init__(data, files, auto_id=f"{self.key}-%s", label_suffix="")
        self.subject, self.user, self.now = subject, user, now
        self.prepare()

    def prepare(self) -> None:
        """Add the fields and initial values that depend on the subject."""

    def offered(self) -> bool:
        return True

    def urged(self) -> bool:
        """Return whether the subject is waiting for this step, so that the page shows it opened."""
        return False

    def save(self) -> Any:
        """Take the step, and return what it made, if the next page is that one's."""
        raise NotImplementedError


class MoneyStep(Step):
    """A step that can move money, and so goes through the approval rule."""

    def change(self) -> Change:
        raise NotImplementedError

    def save(self) -> None:
        """Take the step with no preview, or leave it waiting for a second person."""
        approvals.propose(self.user, self.change(), self.now)


def text(label: str, help_text: str = "", *, required: bool = True) -> TextField:
    return TextField(label, required=required, help_text=help_text)


def files(label: str = "Documents", *, required: bool = False) -> FilesField:
    limits = f"Up to {attachments.FILES} files of {attachments.FILE_BYTES >> 20} MB each."
    return FilesField(label=label, required=required, help_text=limits)


class Scaled(forms.DecimalField):
    """A number that is written with `places` decimals, and held as a whole number."""

    def __init__(self, places: int, most: int, **kwargs: Any) -> None:
        super().__init__(min_value=0, max_value=most, decimal_places=places, **kwargs)
        self.places = places

    def prepare_value(self, value: Any) -> Any:
        return f"{Decimal(value).scaleb(-self.places).normalize():f}" if isinstance(value, int) else value

    def clean(self, value: Any) -> int | None:
        number: Decimal | None = super().clean(value)
        return None if number is None else int(number.scaleb(self.places))


def cents(label: str) -> Scaled:
    return Scaled(2, MOST_DOLLARS, label=f"{label}, $")


def millionths(label: str, **more: Any) -> Scaled:
    return Scaled(4, 100, label=f"{label}, %", **more)
