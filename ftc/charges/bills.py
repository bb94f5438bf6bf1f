"""Stored bills against stored charges, a month at a time, and storing what users send."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from django import forms
from django.db import transaction
from django.db.models.functions import TruncMonth

from ftc.charges import queries
from ftc.charges.fields import QuickSelect
from ftc.charges.filters import OwnedForm
from ftc.charges.uploads import TableForm
from ftc.rules import archive, bills
from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.core.facts import Dataset
from portal.files.errors import InputError
from portal.records import operations as records
from portal.records.changes import Changes
from portal.records.models import Bill, Resource

CUSTOMERS_UPLOAD = "a customer's upload"


@dataclass(frozen=True, slots=True)
class Row:
    check: bills.Check
    charge_id: int | None
    first_minute: int  # of the interval, in that charge
    from_customer: bool  # the bill was entered by its customer, and not by BPA


class BillFilter(OwnedForm):
    month = forms.ChoiceField(required=False)
    differences = forms.BooleanField(label="Differences only", required=False)

    def __init__(self, data: Any, viewer: gate.Viewer) -> None:
        super().__init__(data, viewer)
        self.viewer, self.bills = viewer, gate.visible(viewer, Bill)
        months = self.bills.annotate(month=TruncMonth("start_at", tzinfo=clock.PACIFIC)).values_list("month", flat=True)
        self.months = {f"{at:%Y-%m}": at.date() for at in months.distinct().order_by("-month")}
        self.fields["month"] = forms.ChoiceField(
            required=False,
            choices=[(key, f"{day:%B %Y}") for key, day in self.months.items()],
            error_messages={"invalid_choice": "There is no bill for that month."},
            widget=QuickSelect,
        )

    @property
    def first_date(self) -> date | None:
        """Of the month asked for, or else of the latest that has a bill."""
        return self.months.get(self.cleaned_data["month"]) or max(self.months.values(), default=None)

    def rows(self) -> list[Row]:
        """Every interval, differing or not. A customer with no bill in the month has not been billed yet."""
        if not self.is_valid() or not (first := self.first_date):
            return []
        start, stop = (clock.pacific_midnight(day) for day in (first, (first + timedelta(days=31)).replace(day=1)))
        billed = self.bills.filter(start_at__gte=start, start_at__lt=stop)
        charges = self.owned(queries.charges(self.viewer)).filter(
            resource__customer__in=billed.values("resource__customer"), start_at__lt=stop, current__stop_at__gt=start
        )
        month, results = (
            range(clock.down(start), clock.down(stop)),
            ("pk", "resource__name", "start_at", "current__result"),
        )
        ours = {
            (name, interval.start): (pk, clock.down(began), interval)
            for pk, name, began, packed in charges.values_list(*results).iterator()
            for interval in archive.unpack_assessment(packed).intervals
            if interval.start in month
        }
        stored = self.owned(billed).select_related("resource", "origin")
        theirs = {row.fact(row.resource.name): row.origin.source for row in stored.iterator()}
        rows = []
        for check in bills.check(theirs, ((name, interval) for (name, _), (*_, interval) in ours.items())):
            pk, began, _ = ours.get((check.resource, check.start), (None, check.start, None))
            from_customer = bool(check.bill and theirs[check.bill].startswith(CUSTOMERS_UPLOAD))
            rows.append(Row(check, pk, max(check.start, began), from_customer))
        return rows

    def shown(self, rows: list[Row]) -> list[Row]:
        return [row for row in rows if row.check.differs or not self.cleaned_data["differences"]]


class BillsForm(TableForm):
    def store(self, user: User, now: datetime) -> tuple[Changes, Dataset]:
        """Raises ValidationError, and then nothing is stored."""
        dataset = self.read("bills", set(gate.visible(user, Resource).values_list("name", flat=True)))
        if not dataset.bills:
            raise forms.ValidationError({"file": "It holds no bill."})
        with transaction.atomic():
            changes = store_upload(dataset, user, self.cleaned_data["file"].name, now)
            for row in changes.corrections if user.customer_id else ():
                if not row.before_origin.source.startswith(CUSTOMERS_UPLOAD):
                    cause = f"It changes what BPA loaded for {row.resource} at {row.key}. Only staff can correct that."
                    raise forms.ValidationError({"file": cause})
        return changes, dataset


def store_upload(dataset: Dataset, user: User, file_name: str, now: datetime) -> Changes:
    """Raises ValidationError for rows of a period in which the resource was someone else's."""
    try:
        return records.store(dataset, source(user, file_name), now, by=user)
    except InputError as error:
        raise forms.ValidationError({"file": [f"The file {each.cause}." for each in error.problems]}) from None


def source(user: User, file_name: str) -> str:
    return f"{CUSTOMERS_UPLOAD if user.customer_id else 'an upload'} by {user}: {file_name}"
