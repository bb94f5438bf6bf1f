"""Stored bills against stored charges, a month at a time, and storing what users send."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django import forms
from django.db import transaction
from django.db.models.functions import TruncMonth

from ftc.charges import queries
from ftc.charges.filters import OwnedForm
from ftc.charges.models import IntervalFigures, Version
from ftc.charges.uploads import TableForm
from ftc.rules import archive, bills
from ftc.rules.billing import Interval
from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock, facts
from portal.core.facts import Dataset
from portal.files.errors import InputError
from portal.records import operations as records
from portal.records import queries as stored
from portal.records.changes import Changes
from portal.records.models import CUSTOMERS_UPLOAD as CUSTOMERS_UPLOAD
from portal.records.models import Bill, Resource


@dataclass(frozen=True, slots=True)
class Row:
    check: bills.Check
    charge_id: int | None
    first_minute: int  # of the interval, in that charge
    from_customer: bool  # the bill was entered by its customer, and not by BPA
    bill_id: int | None = None


@dataclass(frozen=True, slots=True)
class Summed:
    totals: bills.Totals
    count: int
    shown: int  # of those, the ones that the filter leaves
    rows: list[Row]


class _Theirs(NamedTuple):
    """The fields of a bill that a check compares."""

    start_at: datetime
    wh: int
    cents: int
    invoice: str
    invoice_date: date | None
    id: int
    source: str


_FIELDS = _Theirs._fields[:-1]  # the bill's own columns


@dataclass(slots=True)
class _Pair:
    """A `Check` in whole numbers, which is enough to total it."""

    resource: str
    start: int
    bill: _Theirs | None
    version_id: int | None = None
    cents: int = 0
    kw_seconds: int = 0
    billed_kw_seconds: int = 0

    @property
    def differs(self) -> bool:
        if not self.bill:
            return bool(self.cents)
        return self.bill.cents != self.cents or not bills.energy_agrees(
            self.bill.wh, bool(self.cents), self.kw_seconds, self.billed_kw_seconds
        )


def _paired(name: str, its_bills: list[_Theirs], figures: dict[int, bytes | memoryview], month: range) -> list[_Pair]:
    """Pair each billed interval with ours. `figures` holds our intervals, by version."""
    theirs = {clock.down(each.start_at): each for each in its_bills}
    ours = {
        start: _Pair(name, start, theirs.get(start), version_id, cents, kw_seconds, billed_kw_seconds)
        for version_id, packed in figures.items()
        for start, cents, kw_seconds, billed_kw_seconds in IntervalFigures.LAYOUT.iter_unpack(packed)
        if start in theirs or (cents and start in month)
    }
    return [ours.get(start) or _Pair(name, start, theirs[start]) for start in sorted({*theirs, *ours})]


def _explained(pairs: list[_Pair]) -> list[Row]:
    """Explain the pairs from the versions that came through the gate with them, so that rows agree with totals."""
    found: dict[tuple[int, int], tuple[Interval | None, int | None, int]] = {}
    versions = Version.objects.filter(pk__in={pair.version_id for pair in pairs if pair.version_id})
    for pk, its_charge, start_at, packed in versions.values_list("pk", "charge", "start_at", "result"):
        for each in archive.unpack_intervals(packed):
            found[pk, each.start] = each, its_charge, max(each.start, clock.down(start_at))
    rows = []
    for pair in pairs:
        name, start, bill, version_id = pair.resource, pair.start, pair.bill, pair.version_id
        interval, charge_id, first_minute = found[version_id, start] if version_id else (None, None, start)
        check = bills.Check(name, start, _fact(name, bill) if bill else None, interval)
        from_customer = bool(bill and bill.source.startswith(CUSTOMERS_UPLOAD))
        rows.append(Row(check, charge_id, first_minute, from_customer, bill.id if bill else None))
    return rows


def _fact(name: str, bill: _Theirs) -> facts.Bill:
    return Bill(**dict(zip(_FIELDS, bill, strict=False))).fact(name)


def _dollars(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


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
        )

    @property
    def first_date(self) -> date | None:
        """Return the first day of the month asked for, or else of the latest month that has a bill."""
        return self.months.get(self.cleaned_data["month"]) or max(self.months.values(), default=None)

    def rows(self) -> list[Row]:
        """Return every interval, differing or not. A customer with no bill in the month has not been billed yet."""
        pairs = (pair for its in self._by_resource() for pair in its)
        return [row for some in stored.batches(pairs) for row in _explained(some)]

    def _by_resource(self) -> Iterator[list[_Pair]]:
        if not self.is_valid() or not (first := self.first_date):
            return
        start, stop = clock.pacific_month(first)
        billed = self.bills.filter(start_at__gte=start, start_at__lt=stop)
        month = range(clock.down(start), clock.down(stop))
        charges = self.owned(queries.charges(self.viewer)).filter(
            resource__customer__in=billed.values("resource__customer"),
            start_at__lt=stop,
            current__intervals__last_start__gte=month.start,
        )
        # By name, because a resource that changed owner in the month has two rows.
        ours: dict[str | None, dict[int, bytes | memoryview]] = defaultdict(dict)
        for pk, version_id, packed in charges.values_list("resource", "current", "current__intervals__packed"):
            ours[self.resources.get(pk)][version_id] = packed
        theirs: dict[str | None, list[_Theirs]] = defaultdict(list)
        for pk, *fields in self.owned(billed).values_list("resource", *_FIELDS, "origin__source"):
            theirs[self.resources.get(pk)].append(_Theirs(*fields))
        for name in dict.fromkeys(self.resources.values()):
            yield _paired(name, theirs[name], ours[name], month)

    def summed(self, first: int, count: int) -> Summed:
        """Return the month's totals, and `count` of the shown rows, starting from the `first`."""
        billed = recomputed = over = differences = every = shown = 0
        kept: list[_Pair] = []
        for pairs in self._by_resource():
            for pair in pairs:
                theirs, ours = pair.bill.cents if pair.bill else 0, pair.cents
                billed, recomputed, over = billed + theirs, recomputed + ours, over + max(theirs - ours, 0)
            differing = [pair for pair in pairs if pair.differs]
            its = differing if self.cleaned_data["differences"] else pairs
            kept += its[max(first - shown, 0) : max(first + count - shown, 0)]
            every, shown, differences = every + len(pairs), shown + len(its), differences + len(differing)
        under = over - (billed - recomputed)
        totals = bills.Totals(_dollars(billed), _dollars(recomputed), _dollars(over), _dollars(under), differences)
        return Summed(totals, every, shown, _explained(kept))

    def shown(self, rows: list[Row]) -> list[Row]:
        return [row for row in rows if row.check.differs or not self.cleaned_data["differences"]]


class BillsForm(TableForm):
    def store(self, user: User, now: datetime) -> tuple[Changes, Dataset]:
        """Store the uploaded bills. If it raises ValidationError, nothing is stored."""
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
    """Store uploaded bills. Raises ValidationError for rows of a period in which the resource was someone else's."""
    try:
        return records.store(dataset, source(user, file_name), now, by=user)
    except InputError as error:
        raise forms.ValidationError({"file": [f"The file {each.cause}." for each in error.problems]}) from None


def source(user: User, file_name: str) -> str:
    return f"{CUSTOMERS_UPLOAD if user.customer_id else 'an upload'} by {user}: {file_name}"
