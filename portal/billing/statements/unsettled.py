"""What is not yet issued, for any number of customers, in a fixed number of queries.

A year's ledger is nearly all lines that still stand as they were issued. The database leaves those out, so these
subledgers give the same corrections and new lines as whole ones. They are for pages: issuing reads a whole one.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from portal.billing.approvals import holds
from portal.billing.kinds import KINDS, Item, StoredKind
from portal.billing.statements.models import Line
from portal.billing.statements.subledger import NEAR, Subledger, prepare
from portal.core import clock


def books(
    customer_ids: Collection[int], now: datetime, *, unissued: bool = True, month: date | None = None
) -> list[Subledger]:
    """Return subledgers with all of their corrections and, if asked for, their `unissued` items, or that month's."""
    lines = Line.objects.filter(statement__customer__in=customer_ids).order_by()
    issued, found = set(lines.values_list("kind", flat=True).distinct()), []
    held = holds.held(customer_ids)
    for kind in (each for each in KINDS.values() if unissued or each.key in issued):
        if isinstance(kind, StoredKind):
            its_held = {pk: held[pk, kind.key] for pk in customer_ids}
            may_cost = Q(may_cost=True) | Q(pk__in=set().union(*its_held.values()))
            new = may_cost & (kind.during(*clock.pacific_month(month)) if month else Q()) if unissued else None
            its_lines = lines.filter(kind=kind.key) if kind.key in issued else None
            found += prepare(_books(kind, customer_ids, now, its_lines, new, its_held))
        else:
            found += prepare([Subledger(pk, kind, now) for pk in customer_ids])
    return found


def for_month(found: list[Subledger], month: date) -> None:
    """Read ahead what `Subledger.new` will ask for."""
    for kind in KINDS.values():
        prepare([book for book in found if book.kind is kind], month)


def _books(
    kind: StoredKind,
    customer_ids: Collection[int],
    now: datetime,
    issued: QuerySet[Line] | None,
    new: Q | None,
    held: Mapping[int, Collection[int]],
) -> list[Subledger]:
    """Return one kind's subledgers. `new` picks among the rows that were never issued."""
    rows = never = kind.rows(customer_ids)
    behind, parts = [], []
    if issued is not None:
        issued = issued.annotate(owner=F("statement__customer"))
        never = rows.filter(~Exists(issued.filter(item=OuterRef("pk"), owner=OuterRef("owner"))))
        behind = _behind(issued, rows)
    if new:
        parts.append(never.filter(new))
    if behind:
        # Even one that comes to nothing can take over a part of a charge that was issued.
        start, stop = min(each.start_at for each in behind), max(each.stop_at or each.start_at for each in behind)
        accounts = {each.account for each in behind}
        parts.append(never.filter(kind.during(start - NEAR, stop + NEAR), its_account__in=accounts))
        parts.append(rows.filter(pk__in={each.item for each in behind}))
    if not parts:
        return []
    first, *others = parts
    chosen = rows.filter(pk__in=first.values("pk").union(*(each.values("pk") for each in others))) if others else first
    lines: dict[int, list[Line]] = defaultdict(list)
    items: dict[int, list[Item]] = defaultdict(list)
    for line in behind:
        lines[line.owner].append(line)
    for owner, item in kind.read(chosen, customer_ids, now):
        items[owner].append(item)
    return [Subledger(pk, kind, now, read=(lines[pk], items[pk]), held=held[pk]) for pk in sorted({*lines, *items})]


def _behind(issued: QuerySet[Any], rows: QuerySet[Any]) -> list[Any]:
    """Return, in order, all lines of the items whose last line is not for the revision that they stand at."""
    stands = rows.filter(pk=OuterRef("item"), owner=OuterRef("owner"), its_revision=OuterRef("revision"))
    later = issued.filter(item=OuterRef("item"), owner=OuterRef("owner"), pk__gt=OuterRef("pk"))
    # Selected and not filtered on, so that the database looks for later lines only after the few that do not stand.
    found = issued.filter(~Exists(stands)).values_list("item", Exists(later))
    changed = {item for item, is_superseded in found if not is_superseded}
    return list(issued.filter(item__in=changed).order_by("statement", "position").defer("basis")) if changed else []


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
