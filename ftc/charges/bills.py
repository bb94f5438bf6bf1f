"""Stored bills against stored charges, a month at a time, and storing what users send."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from datetime import date, datetime, timedelta
from heapq import merge
from itertools import groupby
from typing import Any, NamedTuple

from django import forms
from django.db import transaction
from django.db.models import Q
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


@dataclass(frozen=True, slots=True)
class Summed:
    totals: bills.Totals
    count: int
    shown: int  # of those, the ones that the filter leaves
    rows: list[Row]


class _Result(NamedTuple):
    charge_id: int
    start_at: datetime
    packed: bytes | memoryview


def _checked(name: str, its: list[Bill | _Result], month: range) -> list[Row]:
    theirs = {each.fact(name): each.origin.source for each in its if isinstance(each, Bill)}
    ours = {
        interval.start: (each, interval)
        for each in its
        if isinstance(each, _Result)
        for interval in archive.unpack_intervals(each.packed)
        if interval.start in month
    }
    rows = []
    for check in bills.check(theirs, ((name, interval) for _, interval in ours.values())):
        result, _ = ours.get(check.start, (None, None))
        first_minute = max(check.start, clock.down(result.start_at)) if result else check.start
        from_customer = bool(check.bill and theirs[check.bill].startswith(CUSTOMERS_UPLOAD))
        rows.append(Row(check, result.charge_id if result else None, first_minute, from_customer))
    return rows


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
        return [row for its in self.by_resource() for row in its]

    def by_resource(self) -> Iterator[list[Row]]:
        """The same a resource at a time, so that a whole fleet's month need not be in memory."""
        if not self.is_valid() or not (first := self.first_date):
            return
        start, stop = (clock.pacific_midnight(day) for day in (first, (first + timedelta(days=31)).replace(day=1)))
        billed = self.bills.filter(start_at__gte=start, start_at__lt=stop)
        charges = self.owned(queries.charges(self.viewer)).filter(
            resource__customer__in=billed.values("resource__customer"), start_at__lt=stop, current__stop_at__gt=start
        )
        places = {name: place for place, name in enumerate(self.resources.values())}
        known, month = Q(resource__in=self.resources), range(clock.down(start), clock.down(stop))
        results = (
            charges.filter(known)
            .order_by("resource__name")
            .values_list("resource__name", "pk", "start_at", "current__result")
        )
        stored = self.owned(billed).filter(known).order_by("resource__name").select_related("resource", "origin")
        both: Iterator[tuple[str, Bill | _Result]] = merge(
            ((name, _Result(pk, began, packed)) for name, pk, began, packed in results.iterator(500)),
            ((bill.resource.name, bill) for bill in stored.iterator(500)),
            key=lambda pair: places[pair[0]],
        )
        for name, its in groupby(both, lambda pair: pair[0]):
            yield _checked(name, [each for _, each in its], month)

    def summed(self, first: int, count: int) -> Summed:
        """The month's totals, and `count` of the rows that are shown, from the `first`."""
        sums, every, shown, kept = [bills.totals([])], 0, 0, list[Row]()
        for rows in self.by_resource():
            sums.append(bills.totals([row.check for row in rows]))
            its = self.shown(rows)
            kept += its[max(first - shown, 0) : max(first + count - shown, 0)]
            every, shown = every + len(rows), shown + len(its)
        added: list[Any] = [sum(column) for column in zip(*map(astuple, sums), strict=True)]
        return Summed(bills.Totals(*added), every, shown, kept)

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
