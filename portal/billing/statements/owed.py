"""What customers owe for each charge of every kind, for the approval rule to compare before and after a change."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import Any

from django.db.models import Max, Q, Sum
from django.utils import timezone

from portal.accounts.models import Customer
from portal.billing.approvals.amounts import Amount, Key, Scope
from portal.billing.kinds import KINDS, ChargeKind, Item, StoredKind, registered_jobs
from portal.billing.statements.models import Cap, Cause, Line


class Owed:
    @property
    def jobs(self) -> tuple[str, ...]:
        return tuple(name for job in registered_jobs() for name in job.names)

    def amounts(self, scope: Scope, now: datetime) -> Iterator[Amount]:
        customers = Customer.objects.filter(Q(pk__in=scope.customers) if scope.customers else Q())
        names = dict(customers.values_list("pk", "name"))
        for kind in [KINDS[scope.kind]] if scope.kind else KINDS.values():
            yield from _amounts(kind, names, scope, now)

    def url(self, key: Key) -> str:
        return KINDS[key.kind].url(key.item)


def _amounts(kind: ChargeKind, names: dict[int, str], scope: Scope, now: datetime) -> Iterator[Amount]:
    items = {(owner, item.id): item for owner, item in _items(kind, names, scope, now) if not item.hidden}
    if scope.span and not items:
        return
    within = {"kind": kind.key} | ({"account": scope.account} if scope.account else {})
    lines = Line.objects.filter(statement__customer__in=names, **within).order_by()
    if scope.span:  # each assessment comes here, and must not read its account's whole history
        lines = lines.filter(item__range=(min(pk for _, pk in items), max(pk for _, pk in items)))
    totals = lines.values_list("statement__customer", "item").annotate(
        relief=-Sum("cents", filter=Q(cause=Cause.DECISION), default=0), last=Max("pk")
    )
    issued = {(owner, pk): (relief, last) for owner, pk, relief, last in totals}
    capped = _capped(kind, items, Cap.objects.filter(customer__in=names, **within))
    ended = kind.ended(items.values(), now)
    described: dict[tuple[int, int], Item | Line] = dict(items)
    # A decision can still credit an item that no longer stands, until its correction is issued.
    gone = {last: key for key, (relief, last) in issued.items() if relief and key not in items and not scope.span}
    described |= {gone[line.pk]: line for line in lines.filter(pk__in=gone)}
    for (owner, pk), each in described.items():
        item = items.get((owner, pk))
        yield Amount(
            key=Key(owner, kind.key, pk),
            customer=names[owner],
            account=each.account,
            title=each.title,
            start_at=each.start_at,
            stop_at=each.stop_at or each.start_at,
            cents=capped.get(pk, item.cents) if item else 0,
            relief=issued.get((owner, pk), (0, 0))[0],
            issued=(owner, pk) in issued,
            is_over=pk in ended or not item,
        )


def _items(kind: ChargeKind, customer_ids: Collection[int], scope: Scope, now: datetime) -> Iterable[tuple[int, Item]]:
    if not isinstance(kind, StoredKind):
        return [(pk, item) for pk in customer_ids for item in kind.items(pk, now, scope.account or None)]
    narrowed: dict[str, Any] = {"its_account": scope.account} if scope.account else {}
    rows = kind.rows(customer_ids).filter(kind.during(*scope.span) if scope.span else Q(), **narrowed)
    return kind.read(rows, customer_ids, now)


def _capped(kind: ChargeKind, items: dict[tuple[int, int], Item], caps: Iterable[Cap]) -> dict[int, int]:
    """Return what the items of accounts with caps come to, once each part is held down to its lowest cap."""
    lowest: dict[tuple[int, str], dict[str, int]] = defaultdict(dict)
    for cap in sorted(caps, key=lambda each: -each.cents):
        lowest[cap.customer_id, cap.account][cap.key] = cap.cents
    chosen = [(owner, item) for (owner, _), item in items.items() if (owner, item.account) in lowest]
    its_caps = {item.id: lowest[owner, item.account] for owner, item in chosen}
    return {
        pk: sum(min(part.cents, its_caps[pk].get(part.key, part.cents)) for part in parts)
        for pk, parts in kind.outlines_of_each([item for _, item in chosen])
    }


def relief(kind_key: str, ids: Iterable[int]) -> dict[int, int]:
    """Return what decisions and reviews have taken off each of those charges, which have passed the gate."""
    kind, caps = KINDS[kind_key], Cap.objects.filter(kind=kind_key)
    if not (isinstance(kind, StoredKind) and (owners := set(caps.values_list("customer", flat=True).distinct()))):
        return {}
    rows = kind.rows(owners).filter(pk__in=ids, may_cost=True, its_account__in=caps.values("account"))
    items = {(owner, item.id): item for owner, item in kind.read(rows, owners, timezone.now())}
    capped = _capped(kind, items, caps.filter(account__in={item.account for item in items.values()}))
    return {pk: item.cents - capped[pk] for (_, pk), item in items.items() if capped.get(pk, item.cents) < item.cents}


def with_relief(kind_key: str, charges: list[Any]) -> list[Any]:
    """Give each computed charge its `relief`, and what is `still_owed` after that."""
    found = relief(kind_key, [charge.pk for charge in charges])
    for charge in charges:
        charge.relief = found.get(charge.pk, 0)
        charge.still_owed = charge.current.cents - charge.relief
    return charges
