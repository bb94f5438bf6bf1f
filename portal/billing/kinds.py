"""What a kind of charge gives billing. One call to `register` brings its statements, disputes, jobs and holds."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from functools import reduce
from operator import or_
from typing import Any, TypeVar

from django.db.models import Q, QuerySet

from portal.accounts import gate
from portal.accounts.gate import Viewer
from portal.billing import jobs
from portal.records.changes import Changes, records_changed
from portal.records.queries import batches

R = TypeVar("R")
# An item's id and one of its revisions.
Basis = tuple[int, int]
# The same, with None for the item's present revision.
Link = tuple[int, int | None]


@dataclass(frozen=True, slots=True)
class Item:
    """One charge as it stands now, whatever has been issued for it."""

    id: int
    revision: int  # must change whenever an amount does
    account: str  # parts with one account and key are the same dollars, even if they move to an item within a day
    title: str
    start_at: datetime  # its Pacific month is the statement's
    stop_at: datetime | None
    cents: int
    provisional: str = ""  # why it may change. Staff can issue it all the same, with a reason
    blocked: str = ""  # why it cannot be issued at all yet
    note: str = ""  # for whoever reviews it
    resource: str = ""
    digest: str = ""  # if it has one, equal digests mean equal parts
    hidden: bool = False  # its customer must not know of it yet


@dataclass(frozen=True, slots=True)
class Part:
    """The smallest thing that can be disputed, such as an interval."""

    key: str  # lasting, and in the order in which parts are shown
    label: str
    cents: int
    detail: str = ""  # its arithmetic
    start_at: datetime | None = None
    kwh: Decimal | None = None
    rate: Decimal | None = None  # $/MWh


@dataclass(frozen=True, slots=True)
class Panel:
    """A piece of a page. Its template finds the context in `panel.context`."""

    template: str
    context: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Deadline:
    until: datetime
    text: str


class ChargeKind(ABC):
    key: str  # stored on each line, so it never changes
    label: str
    job: jobs.ChargeJob | None = None  # works its charges out from the records, unless people enter them
    # The serializer that turns the context of the `changes` panel into the API's JSON.
    changes_serializer = "portal.billing.serializers.ChangesSerializer"
    part_name = "item"
    dispute_name = ""  # what the tariff calls a dispute of it, if it has a name of its own
    # What a customer may plead, besides "other". The keys are stored.
    grounds: tuple[tuple[str, str], ...] = (("amount", "The amount is wrong"), ("liability", "It is not ours to pay"))

    @abstractmethod
    def items(self, customer_id: int, now: datetime, account: str | None = None) -> Iterable[Item]:
        """Return the customer's items, or one account's. An item that was issued and is absent here gets a credit."""

    def parts(self, item: Item) -> Sequence[Part]:
        """Return the parts of the item's own revision. They must add up to its cents."""
        return [Part(str(item.id), item.title, item.cents)]

    def parts_of_each(self, items: Sequence[Item]) -> Iterable[tuple[int, Sequence[Part]]]:
        """Return each item's id with its parts. A kind can override this to read them together."""
        return ((item.id, self.parts(item)) for item in items)

    def outlines_of_each(self, items: Sequence[Item]) -> Iterable[tuple[int, Sequence[Part]]]:
        """Return what `parts_of_each` does, but only keys and cents need be right, and parts of $0 may be left out."""
        return self.parts_of_each(items)

    @abstractmethod
    def url(self, item_id: int, revision: int | None = None) -> str:
        """Return the path of the item's page, for that revision if it has one."""

    def closed_to(self, viewer: Viewer, links: Collection[Link]) -> set[Link]:
        """Return those of the viewer's items and revisions whose pages the viewer can no longer open."""
        return set()

    def evidence(self, viewer: Viewer, dispute: Any) -> Panel | None:
        """Return the evidence for the page of a `Dispute` of one of its items."""
        return None

    def picture(self, viewer: Viewer, item_id: int, revision: int | None) -> Panel | None:
        """Return what happened, for someone who must judge the item before it is issued."""
        return None

    def filing_deadline(self, issued_at: datetime) -> Deadline | None:
        """Return the deadline for a dispute, if there is one. A later dispute is taken, and marked as late."""
        return None

    def ended(self, items: Collection[Item], now: datetime) -> set[int]:
        """Return the ids of those items whose order or period has ended."""
        return {item.id for item in items if (item.stop_at or item.start_at) <= now}

    def freeze(self, items: Sequence[Item]) -> bool:
        """Keep the revisions of items that are being issued. Return False if one has changed since it was read."""
        return True

    def why_changed(self, item_id: int, billed: Any) -> str:
        """Say why an item differs from `billed`, its latest `Line`. The correction's line keeps these words."""
        return ""

    def rulings(self, viewer: Viewer, links: Collection[Basis]) -> dict[Basis, frozenset[str]]:
        """Return the open questions of the tariff that each of those revisions rests on, in words."""
        return {}

    def conceals(self, customer_id: int, title: str, why: str) -> bool:
        """Return whether an item that a statement set apart, with that title and reason, must not be shown on it."""
        return False

    def changes(self, viewer: Viewer, before: Sequence[Basis], after: Sequence[Basis]) -> Panel | None:
        """Return a panel of what differs between the revisions that were billed and those that replace them."""
        return None


class StoredKind(ChargeKind):
    """A kind whose items are rows of a table, so that a page can leave the settled ones in the database."""

    @abstractmethod
    def rows(self, customer_ids: Collection[int]) -> QuerySet[Any]:
        """Return one row for each item, with the item's id as its key.

        Each has `owner`, which is its customer's id, `its_account`, `its_revision`, and `may_cost`, which must be true
        if it has cents or is provisional.
        """

    def during(self, start: datetime, stop: datetime) -> Q:
        """Return a filter that picks at least the rows whose items touch that time, ends included."""
        return Q()

    @abstractmethod
    def read(self, rows: QuerySet[Any], customer_ids: Collection[int], now: datetime) -> Iterable[tuple[int, Item]]:
        """Turn some of those customers' rows into items, each with its customer's id."""

    def items(self, customer_id: int, now: datetime, account: str | None = None) -> Iterable[Item]:
        rows = self.rows([customer_id]).filter(**{} if account is None else {"its_account": account})
        return (item for _, item in self.read(rows, [customer_id], now))


class VersionedKind(StoredKind):
    """A computed kind, whose items are charges and whose revisions are their versions' numbers.

    The database totals its `rows`, so they also have their items' `its_start`, `its_stop` and `is_provisional`, and
    `may_cost` is exact. An item that is not provisional is blocked only until it is over, or while a job waits.
    """

    versions: type[Any]  # its subclass of `ChargeVersion`

    @property
    def charges(self) -> QuerySet[Any]:
        """Every charge in its table, whoever owns it and whether or not it stands."""
        return QuerySet(self.versions.charge.field.related_model)

    def of_resources(self, resource_ids: Collection[int]) -> Q:
        """Return a filter for the charges that change hands with those resources."""
        return Q(resource__in=resource_ids)

    def closed_to(self, viewer: Viewer, links: Collection[Link]) -> set[Link]:
        """A resource that changes hands takes its charges' pages with it, but what was billed stays in the ledger."""
        charges = gate.visible(viewer, self.charges.model).filter(pk__in={pk for pk, _ in links})
        versions: QuerySet[Any] = gate.visible(viewer, self.versions).filter(charge__in=charges)
        seen = list(versions.values_list("charge", "number", "charge__current__number"))
        return set(links) - {(pk, n) for pk, n, _ in seen} - {(pk, None) for pk, n, current in seen if n == current}

    def parts(self, item: Item) -> Sequence[Part]:
        return dict(self.parts_of_each([item]))[item.id]

    @abstractmethod
    def parts_of_each(self, items: Sequence[Item]) -> Iterable[tuple[int, Sequence[Part]]]:
        """Return each item's id and parts, from the versions that `at_revisions` finds."""


def at_revisions(versions: "QuerySet[Any, R]", items: Sequence[Item]) -> Iterator[R]:
    """Yield the version that each item stands at, from versions that have a `charge` and a `number`."""
    by_number = defaultdict(list)
    for item in items:
        by_number[item.revision].append(item.id)
    # SQLite refuses a longer chain of alternatives.
    for some in batches(by_number.items(), 200):
        yield from versions.filter(reduce(or_, (Q(number=number, charge__in=ids) for number, ids in some))).iterator()


KINDS: dict[str, ChargeKind] = {}


def register(kind: ChargeKind) -> None:
    KINDS[kind.key] = kind
    if kind.job:
        kind.job.register(kind.key)
        records_changed.connect(_on_change)


def registered_jobs() -> list[jobs.ChargeJob]:
    return [kind.job for kind in KINDS.values() if kind.job]


def _on_change(changes: Changes, **kwargs: Any) -> None:
    jobs.add(registered_jobs(), changes)
    # A new owner changes who owes a charge, although it may give the charge no new version.
    if moved := {each.resource_id for each in changes.touched if each.table == "resources" and each.resource_id}:
        for kind in KINDS.values():
            if isinstance(kind, VersionedKind):
                kind.charges.filter(kind.of_resources(moved)).update(settled=False)
