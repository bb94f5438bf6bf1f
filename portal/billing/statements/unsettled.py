"""What is not yet issued, for any number of customers, in a fixed number of queries.

A year's ledger is nearly all lines that still stand as they were issued. Their charges are marked as settled and left
in the database, so these subledgers give the same corrections and new lines as whole ones. They are for pages: issuing
reads a whole one.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Case, Count, DateField, Exists, F, OuterRef, Q, QuerySet, Subquery, Sum, When
from django.db.models.functions import TruncMonth
from django.db.models.lookups import IsNull

from portal.billing import jobs
from portal.billing.approvals import holds
from portal.billing.kinds import KINDS, ChargeKind, Item, StoredKind, VersionedKind
from portal.billing.statements.drafts import month_of
from portal.billing.statements.models import Line
from portal.billing.statements.subledger import NEAR, Subledger, prepare
from portal.core import clock
from portal.jobs.models import Job
from portal.records.queries import batches


class Tally(NamedTuple):
    """Some of one customer's unissued items of one month."""

    customer_id: int
    month: date
    is_set_apart: bool
    number: int
    cents: int


class Backlog:
    """What some customers' ledgers have yet to issue, of every kind. The caller has taken them through the gate."""

    def __init__(self, customer_ids: Collection[int], now: datetime) -> None:
        held = holds.held(customer_ids)
        kinds = (_of_kind(kind)(kind, {pk: held[pk, kind.key] for pk in customer_ids}, now) for kind in KINDS.values())
        self._kinds = [kind for kind in kinds if not kind.is_empty()]

    def changed(self) -> set[int]:
        """Return the customers with an issued item that has changed. Only they can have corrections."""
        return {pk for kind in self._kinds for pk in kind.changed()}

    def books(
        self, customer_ids: Collection[int], *, unissued: bool = True, month: date | None = None
    ) -> list[Subledger]:
        """Return subledgers with all their corrections and, if asked for, their `unissued` items, or that month's."""
        if not customer_ids:
            return []
        return [book for kind in self._kinds for book in prepare(kind.books(customer_ids, unissued, month))]

    def tallies(self, month: date | None = None) -> list[Tally]:
        """Count and total every unissued item, or that month's."""
        return [tally for kind in self._kinds for tally in kind.tallies(month) if month in (None, tally.month)]


class _Whole:
    """One kind's part of a backlog, from whole subledgers."""

    def __init__(self, kind: Any, held: Mapping[int, Collection[int]], now: datetime) -> None:
        """`held` has every customer, each with its items that wait for a second person."""
        self.kind, self.held, self.now = kind, held, now

    def is_empty(self) -> bool:
        """Return True if a glance shows that nothing is left to issue. Most portals use few of the kinds."""
        return False

    def changed(self) -> Collection[int]:
        return [book.customer_id for book in self.books(self.held, False, None) if book.corrections]

    def books(self, customer_ids: Collection[int], unissued: bool, month: date | None) -> list[Subledger]:
        return [Subledger(pk, self.kind, self.now) for pk in customer_ids]

    def tallies(self, month: date | None) -> Iterator[Tally]:
        for book in prepare(self.books(self.held, True, month)):
            yield from (_tally(book, item) for item in book.unissued)


class _Stored(_Whole):
    """The same, leaving in the database the rows that stand as they were issued."""

    kind: StoredKind

    def is_empty(self) -> bool:
        return not (self._rows.exists() or Line.objects.filter(kind=self.kind.key).exists())

    def changed(self) -> Collection[int]:
        return {line.owner for line in self._behind}

    def books(self, customer_ids: Collection[int], unissued: bool, month: date | None) -> list[Subledger]:
        return self._books(customer_ids, self._new(month) if unissued else None)

    @cached_property
    def _rows(self) -> QuerySet[Any]:
        return self.kind.rows(list(self.held))

    @cached_property
    def _issued(self) -> QuerySet[Any]:
        lines = Line.objects.filter(statement__customer__in=list(self.held), kind=self.kind.key)
        return lines.annotate(owner=F("statement__customer")).order_by()

    def _never_issued(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        # As a value and not with Exists, so that the database looks up each row's lines and does not read them all.
        lines = self._issued.filter(item=OuterRef("pk"), owner=OuterRef("owner"))
        return rows.filter(IsNull(Subquery(lines.values("pk")[:1]), True))

    @cached_property
    def _is_held(self) -> Q:
        return Q(pk__in=set().union(*self.held.values()))

    def _may_have_changed(self) -> QuerySet[Any]:
        return self._issued

    @cached_property
    def _revisions(self) -> dict[tuple[int, int], tuple[int | None, int | None]]:
        """By customer and item that may have changed: the revision last billed, and the one that stands for them."""
        standing = self._rows.filter(pk=OuterRef("item"), owner=OuterRef("owner")).values(number=F("its_revision"))
        found = self._may_have_changed().order_by("pk").values_list("owner", "item", "revision", Subquery(standing))
        return {(owner, item): (billed, stands) for owner, item, billed, stands in found}

    @cached_property
    def _behind(self) -> list[Any]:
        """All lines, in order, of the items whose last line is not for the revision that they stand at."""
        changed = {key for key, (billed, stands) in self._revisions.items() if billed != stands}
        if not changed:
            return []
        lines = self._issued.filter(item__in={item for _, item in changed}).order_by("statement", "position")
        return [line for line in lines.defer("basis") if (line.owner, line.item) in changed]

    def _new(self, month: date | None) -> Q:
        return (self._may_cost() | self._is_held) & (self.kind.during(*clock.pacific_month(month)) if month else Q())

    def _may_cost(self) -> Q:
        return Q(may_cost=True)

    def _near(self, lines: list[Any]) -> Q:
        """Pick at least the rows to which a part of those lines may have moved."""
        start, stop = min(each.start_at for each in lines), max(each.stop_at or each.start_at for each in lines)
        return self.kind.during(start - NEAR, stop + NEAR) & Q(its_account__in={each.account for each in lines})

    def _books(self, customer_ids: Collection[int], new: Q | None) -> list[Subledger]:
        """Return those customers' subledgers. `new` picks among the rows that were never issued."""
        behind = [line for line in self._behind if line.owner in customer_ids]
        if not (new or behind):
            return []
        rows = self.kind.rows(list(customer_ids))
        never, ids = self._never_issued(rows).values_list("pk", flat=True), {line.item for line in behind}
        ids.update(never.filter(new) if new else ())
        # Even one that comes to nothing can take over a part of a charge that was issued.
        ids.update(never.filter(self._near(behind)) if behind else ())
        lines: dict[int, list[Line]] = defaultdict(list)
        items: dict[int, list[Item]] = defaultdict(list)
        for line in behind:
            lines[line.owner].append(line)
        for some in batches(sorted(ids), 10_000):
            for owner, item in self.kind.read(rows.filter(pk__in=some), customer_ids, self.now):
                items[owner].append(item)
        return [
            Subledger(pk, self.kind, self.now, read=(lines[pk], items[pk]), held=self.held[pk])
            for pk in sorted({*lines, *items})
        ]


class _Versioned(_Stored):
    """The same, never looking at a settled charge, and leaving the totals to the database."""

    kind: VersionedKind

    def is_empty(self) -> bool:
        return not (any(self.held.values()) or self.kind.charges.filter(settled=False).exists())

    def tallies(self, month: date | None) -> Iterator[Tally]:
        """Only a subledger can tell whether an item is blocked or part of a correction, so it gets those in doubt."""
        billed = [item for (_, item), (_, stands) in self._revisions.items() if stands]
        rows = self._rows.filter(self._new(month)).exclude(pk__in=billed)
        heirs = list(rows.filter(self._near(self._behind)).values_list("pk", flat=True)) if self._behind else []
        in_doubt = self._is_held | self._in_flux() | Q(pk__in=heirs)
        groups = rows.values_list(
            F("owner"),
            TruncMonth("its_start", DateField(), tzinfo=clock.PACIFIC),
            F("is_provisional"),
            Case(When(in_doubt, then="pk")),
        )
        doubtful: dict[int, int] = {}
        for owner, first, is_provisional, pk, number, cents in groups.annotate(Count("pk"), Sum("current__cents")):
            if pk:
                doubtful[pk] = owner
            else:
                yield Tally(owner, first, is_provisional, number, cents)
        for book in prepare(self._books(set(doubtful.values()), self._new(month) & in_doubt)) if doubtful else ():
            yield from (_tally(book, item) for item in book.unissued if item.id in doubtful)

    def _in_flux(self) -> Q:
        """Pick at least the rows that are not over, or that a waiting job may change."""
        waiting = jobs.spans_by_key(Job.objects.filter(kind__in=self.kind.job.names if self.kind.job else ()))
        since = min([self.now, *(clock.instant(start) for spans in waiting.values() for start, _ in spans)])
        return Q(its_stop__gte=since - NEAR)

    def _may_have_changed(self) -> QuerySet[Any]:
        return self._issued.filter(item__in=self.kind.charges.filter(settled=False).values("pk"))

    def _may_cost(self) -> Q:
        return Q(may_cost=True, settled=False)

    def _near(self, lines: list[Any]) -> Q:
        near = Line.objects.filter(
            Q(stop_at__gte=OuterRef("its_start") - NEAR) | Q(stop_at=None),
            start_at__lte=OuterRef("its_stop") + NEAR,
            account=OuterRef("its_account"),
            pk__in=[line.pk for line in lines],
        )
        return super()._near(lines) & Q(Exists(near))


def _of_kind(kind: ChargeKind) -> type[_Whole]:
    return _Versioned if isinstance(kind, VersionedKind) else _Stored if isinstance(kind, StoredKind) else _Whole


def _tally(book: Subledger, item: Item) -> Tally:
    return Tally(book.customer_id, month_of(item.start_at), bool(item.provisional or item.blocked), 1, item.cents)


def books(
    customer_ids: Collection[int], now: datetime, *, unissued: bool = True, month: date | None = None
) -> list[Subledger]:
    return Backlog(customer_ids, now).books(customer_ids, unissued=unissued, month=month)


def for_month(found: list[Subledger], month: date) -> None:
    """Read ahead what `Subledger.new` will ask for."""
    for kind in KINDS.values():
        prepare([book for book in found if book.kind is kind], month)


def book_of(lines: list[Line], now: datetime) -> Subledger:
    """Return a subledger that tells what stands billed for the item with those lines, and any correction to it."""
    last = lines[-1]
    customer_id, kind = last.statement.customer_id, last.of_kind
    if (
        isinstance(kind, StoredKind)
        and kind.rows([customer_id]).filter(pk=last.item, its_revision=last.revision).exists()
    ):
        book = Subledger(customer_id, kind, now, last.account, read=(lines, ()), held=())
        book.corrections = []  # it stands as it was issued, so the rest of its account has no bearing on it
        return book
    return Subledger(customer_id, kind, now, lines[0].account)
