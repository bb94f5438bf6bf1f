"""What is not yet issued, for any number of customers, in a fixed number of queries.

A year's ledger is nearly all lines that still stand as they were issued. The database leaves those out, so these books
give the same corrections and new lines as whole ones. They are for pages: issuing reads a whole book under its lock.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, datetime

from django.db.models import Exists, F, OuterRef, Q

from ftc.statements.book import Book, prepare
from ftc.statements.kinds import KINDS, Item, Kind, StoredKind
from ftc.statements.models import Line


def books(customer_ids: Collection[int], now: datetime, *, unissued: bool = True) -> list[Book]:
    """Without `unissued`, only their corrections are complete."""
    lines = Line.objects.filter(statement__customer__in=customer_ids).order_by()
    keys = set(KINDS if unissued else lines.values_list("kind", flat=True).distinct())
    kinds = (kind for kind in KINDS.values() if kind.key in keys)
    return [book for kind in kinds for book in prepare(list(_books(kind, customer_ids, now, unissued)))]


def for_month(found: list[Book], month: date) -> None:
    """Read ahead what `Book.new` will ask for."""
    for kind in KINDS.values():
        prepare([book for book in found if book.kind is kind], month)


def _books(kind: Kind, customer_ids: Collection[int], now: datetime, unissued: bool) -> Iterator[Book]:
    if not isinstance(kind, StoredKind):
        yield from (Book(pk, kind, now) for pk in customer_ids)
        return
    rows = kind.rows(customer_ids)
    issued = Line.objects.filter(kind=kind.key, statement__customer__in=customer_ids).order_by()
    issued = issued.annotate(owner=F("statement__customer"))
    same = issued.filter(item=OuterRef("item"), owner=OuterRef("owner"))
    stands = rows.filter(pk=OuterRef("item"), owner=OuterRef("owner"), its_revision=OuterRef("revision"))
    behind = list(
        issued.filter(~Exists(stands), ~Exists(same.filter(pk__gt=OuterRef("pk")))).values_list("item", "account")
    )
    if not (behind or unissued):
        return
    changed = {item for item, _ in behind}
    lines: dict[int, list[Line]] = defaultdict(list)
    for line in issued.filter(item__in=changed).order_by("statement", "position").defer("basis"):
        lines[line.owner].append(line)
    # Even one that comes to nothing can take over a part of a charge that was issued.
    wanted = Q(its_account__in={account for _, account in behind}) | (Q(may_cost=True) if unissued else Q())
    new = rows.filter(wanted, ~Exists(issued.filter(item=OuterRef("pk"), owner=OuterRef("owner"))))
    chosen = rows.filter(pk__in=new.values("pk").union(rows.filter(pk__in=changed).values("pk")))
    items: dict[int, list[Item]] = defaultdict(list)
    for owner, item in kind.read(chosen, customer_ids, now):
        items[owner].append(item)
    for pk in sorted({*lines, *items}):
        yield Book(pk, kind, now, read=(lines[pk], items[pk]))


def book_of(lines: list[Line], now: datetime) -> Book:
    """For what stands billed for the item that has those lines, and for its correction if it has one."""
    last = lines[-1]
    customer_id, kind = last.statement.customer_id, last.of_kind
    if (
        isinstance(kind, StoredKind)
        and kind.rows([customer_id]).filter(pk=last.item, its_revision=last.revision).exists()
    ):
        book = Book(customer_id, kind, now, last.account, read=(lines, ()))
        book.corrections = []  # it stands as it was issued, so the rest of its account has no bearing on it
        return book
    return Book(customer_id, kind, now, lines[0].account)
