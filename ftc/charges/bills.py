"""Stored bills against stored charges, a month at a time, and storing what users send."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django import forms
from django.db import transaction
from django.db.models import Max, Min, QuerySet, Sum

from ftc.charges import month_totals, queries
from ftc.charges.filters import OwnedForm
from ftc.charges.models import Charge, IntervalFigures, Version
from ftc.charges.uploads import TableForm
from ftc.rules import archive, bills
from ftc.rules.billing import Interval
from portal.accounts import gate, installation
from portal.accounts.models import User
from portal.billing import money
from portal.core import clock
from portal.core.facts import Dataset
from portal.files.errors import InputError
from portal.records import operations as records
from portal.records import queries as stored
from portal.records.changes import Changes
from portal.records.models import CUSTOMERS_UPLOAD as CUSTOMERS_UPLOAD
from portal.records.models import Bill, Import, Resource

MOST_PLANTS = 20  # with bills for more resources than this, a month is listed by resource


@dataclass(frozen=True, slots=True)
class Row:
    check: bills.Check
    charge_id: int | None
    first_minute: int  # of the interval, in that charge
    from_customer: bool  # the bill was entered by its customer, and not by BPA
    bill_id: int | None = None
    entered_by: str = ""


@dataclass(frozen=True, slots=True)
class PlantRow:
    """One resource's month, where there are too many resources to list their intervals."""

    resource: str
    billed: Decimal
    recomputed: Decimal

    @property
    def difference(self) -> Decimal:
        return self.billed - self.recomputed

    @property
    def differs(self) -> bool:
        return bool(self.difference)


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
    origin_id: int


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


def _explained(viewer: gate.Viewer, pairs: list[_Pair]) -> list[Row]:
    """Explain the pairs from the versions that came through the gate with them, so that rows agree with totals."""
    found: dict[tuple[int, int], tuple[Interval | None, int | None, int]] = {}
    versions = Version.objects.filter(pk__in={pair.version_id for pair in pairs if pair.version_id})
    for pk, its_charge, start_at, packed in versions.values_list("pk", "charge", "start_at", "result"):
        for each in archive.unpack_intervals(packed):
            found[pk, each.start] = each, its_charge, max(each.start, clock.down(start_at))
    origins = Import.objects.select_related("by").in_bulk({pair.bill.origin_id for pair in pairs if pair.bill})
    rows = []
    for pair in pairs:
        name, start, bill, version_id = pair.resource, pair.start, pair.bill, pair.version_id
        interval, charge_id, first_minute = found[version_id, start] if version_id else (None, None, start)
        check = bills.Check(name, start, bill and Bill(**bill._asdict()).fact(name), interval)
        if bill:
            origin = origins[bill.origin_id]
            rows.append(
                Row(check, charge_id, first_minute, origin.from_customer, bill.id, origin.entered_by_for(viewer))
            )
        else:
            rows.append(Row(check, charge_id, first_minute, from_customer=False))
    return rows


def _months(rows: QuerySet[Bill]) -> Iterator[date]:
    """Yield the first day of each month, from the last bill's back to the first bill's."""
    ends = rows.aggregate(first=Min("start_at"), last=Max("start_at"))
    at = ends["last"]
    while at and at >= ends["first"]:
        yield (month := clock.pacific_date(at).replace(day=1))
        at = clock.pacific_midnight(month) - clock.MINUTE


class BillFilter(OwnedForm):
    month = forms.ChoiceField(required=False)
    differences = forms.BooleanField(label="Differences only", required=False)

    def __init__(self, data: Any, viewer: gate.Viewer) -> None:
        super().__init__(data, viewer)
        self.viewer, self.bills = viewer, gate.visible(viewer, Bill)
        self.months = {f"{day:%Y-%m}": day for day in _months(self.bills)}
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
        return [row for some in stored.batches(pairs) for row in _explained(self.viewer, some)]

    def _of_month(self, first: date) -> tuple[QuerySet[Bill], QuerySet[Charge]]:
        """Return the chosen resources' bills in the month, and their charges if their customer has any such bill."""
        start, stop = clock.pacific_month(first)
        billed = self.bills.filter(start_at__gte=start, start_at__lt=stop)
        customers = billed.values("resource__customer").distinct()
        return self.owned(billed), self.owned(queries.charges(self.viewer)).filter(resource__customer__in=customers)

    def by_plant(self) -> list[PlantRow] | None:
        """Return each resource's month, largest difference first, if the filter leaves too many to list by interval."""
        if len(self.resources) <= MOST_PLANTS or not self.is_valid() or not (first := self.first_date):
            return None
        billed, charges = self._of_month(first)
        theirs, ours = Counter[str](), Counter[str]()
        for pk, cents in billed.values_list("resource").annotate(Sum("cents")):
            theirs[self.resources[pk]] += cents
        if len(theirs) <= MOST_PLANTS:
            return None
        for pk, cents in month_totals.recomputed(charges, first).items():
            ours[self.resources[pk]] += cents
        names = sorted({*theirs, *+ours}, key=lambda name: (-abs(theirs[name] - ours[name]), name))
        return [PlantRow(name, money.amount(theirs[name]), money.amount(ours[name])) for name in names]

    def entered_by(self) -> str:
        """Say who entered the month's bills."""
        first = self.is_valid() and self.first_date
        return queries.entered_by(self.viewer, self._of_month(first)[0]) if first else ""

    def _by_resource(self) -> Iterator[list[_Pair]]:
        if not self.is_valid() or not (first := self.first_date):
            return
        billed, charges = self._of_month(first)
        month, charges = range(*map(clock.down, clock.pacific_month(first))), month_totals.reaching(charges, first)
        # By name, because a resource that changed owner in the month has two rows.
        ours: dict[str | None, dict[int, bytes | memoryview]] = defaultdict(dict)
        for pk, version_id, packed in charges.values_list("resource", "current", "current__intervals__packed"):
            ours[self.resources.get(pk)][version_id] = packed
        theirs: dict[str | None, list[_Theirs]] = defaultdict(list)
        for pk, *fields in billed.values_list("resource", *_Theirs._fields):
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
        totals = bills.Totals(
            money.amount(billed), money.amount(recomputed), money.amount(over), money.amount(under), differences
        )
        return Summed(totals, every, shown, _explained(self.viewer, kept))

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
                if not row.before_origin.from_customer:
                    cause = f"It changes what {row.before_origin.entered_by} entered for {row.resource} at {row.key}."
                    raise forms.ValidationError(
                        {"file": f"{cause} Only {installation.managers_text()} can correct that."}
                    )
        return changes, dataset


def store_upload(dataset: Dataset, user: User, file_name: str, now: datetime) -> Changes:
    """Store uploaded bills. Raises ValidationError for rows of a period in which the resource was someone else's."""
    try:
        return records.store(dataset, source(user, file_name), now, by=user)
    except InputError as error:
        raise forms.ValidationError({"file": [f"The file {each.cause}." for each in error.problems]}) from None


def source(user: User, file_name: str) -> str:
    return f"{CUSTOMERS_UPLOAD if user.customer_id else 'an upload'} by {user}: {file_name}"
