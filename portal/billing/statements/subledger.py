"""What one customer has been billed, against what its charges come to now.

The ledger never works out a credit from an event. It works out what each part should stand at, which is its computed
amount held down to any cap, and posts the difference from what does stand. So no order of corrections and decisions
can credit the same dollars twice.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cached_property

from django.db.models import F

from portal.billing import money
from portal.billing.approvals import holds
from portal.billing.kinds import KINDS, ChargeKind, Item, Part
from portal.billing.statements.drafts import Draft, Pending, digest, month_of
from portal.billing.statements.models import Cap, Cause, Line, Posting

NEAR = timedelta(days=1)  # how far a part can move between items


class Subledger:
    """One kind's items for one customer. The caller has taken the customer through the gate."""

    def __init__(
        self,
        customer_id: int,
        kind: ChargeKind,
        now: datetime,
        account: str | None = None,
        *,
        read: tuple[Iterable[Line], Iterable[Item]] | None = None,
        held: Collection[int] | None = None,
    ) -> None:
        """Read the customer's items and lines, unless `read` gives some items with all of their lines in order.

        `held` gives the items whose lower figures await approval, if the caller has read them already.
        """
        self.customer_id, self.kind = customer_id, kind
        self._scope = {"kind": kind.key} | ({} if account is None else {"account": account})
        self.first: dict[int, Line] = {}
        self.last: dict[int, Line] = {}
        for line in (
            read[0] if read else Line.objects.filter(statement__customer=customer_id, **self._scope).defer("basis")
        ):
            self.first.setdefault(line.item, line)
            self.last[line.item] = line
        items = list(read[1] if read else kind.items(customer_id, now, account))
        # Read after the items, so that a job that ends in between cannot leave a lowered item unheld.
        self._held = holds.held([customer_id])[customer_id, kind.key] if held is None else held
        self.items = {
            item.id: replace(item, blocked=holds.HELD) if item.id in self._held else item
            for item in items
            if account in (None, item.account)
        }
        self._parts: dict[int, dict[str, Part]] = {}
        self._billed: dict[int, dict[str, Posting]] = {}
        self._caps: dict[tuple[str, str], Cap] | None = None

    def billed(self, item_id: int) -> dict[str, Posting]:
        """Return the latest posting of each part of the item for which something stands billed."""
        if item_id not in self._billed:
            _read_postings({self: [item_id]})
        return self._billed[item_id]

    @cached_property
    def _changed(self) -> list[Line]:
        return [line for pk, line in self.last.items() if line.revision != self._revision(pk)]

    def _unmoved(self, line: Line) -> bool:
        """Return whether the item now covers the same time for the same amounts, as when a low index arrives."""
        item = self.items.get(line.item)
        if not item or (item.start_at, item.stop_at) != (line.start_at, line.stop_at):
            return False
        standing = {key: posting.after for key, posting in self.billed(item.id).items()}
        return standing == {key: part.cents for key, part in self.parts(item.id).items() if part.cents}

    def _heirs(self, changed: list[Line]) -> list[Item]:
        """Return the items, never issued, to which a part of those lines may have moved."""
        spans = defaultdict(list)
        for line in changed:
            spans[line.account].append((line.start_at - NEAR, (line.stop_at or line.start_at) + NEAR))
        return [
            item
            for item in self.items.values()
            if item.id not in self.last
            and any(a <= (item.stop_at or item.start_at) and item.start_at <= b for a, b in spans[item.account])
        ]

    def _in_doubt(self) -> list[int]:
        """Return the items whose parts `corrections` may need."""
        return [*(line.item for line in self._changed), *(item.id for item in self._heirs(self._changed))]

    @cached_property
    def corrections(self) -> list[Pending]:
        """The corrections that must be issued to bring billed items up to date."""
        _read_postings({self: [line.item for line in self._changed]})
        _read_parts({self: self._in_doubt()})
        changed = [line for line in self._changed if not self._unmoved(line)]
        heirs = self._heirs(changed)
        accounts = {line.item: line.account for line in changed} | {item.id: item.account for item in heirs}
        groups = _linked(
            {pk: {(at, key) for key in (*self.billed(pk), *self.parts(pk))} for pk, at in accounts.items()}
        )
        pendings = (self._pending(group) for group in groups if not self.last.keys().isdisjoint(group))
        return sorted((each for each in pendings if each.drafts), key=lambda each: each.line.start_at)

    @cached_property
    def unissued(self) -> list[Item]:
        """Items that no line or correction covers, and that come to something or still may."""
        covered = {*self.last, *(pk for pending in self.corrections for pk in pending.items)}
        left = (
            item
            for item in self.items.values()
            if item.id not in covered and (item.cents or item.provisional or item.id in self._held)
        )
        return sorted(left, key=lambda item: (item.start_at, item.id))

    def new(self, month: date) -> list[Pending]:
        _read_parts({self: (new := self.new_in(month))})
        return [self._pending([pk]) for pk in new]

    def new_in(self, month: date) -> list[int]:
        return [item.id for item in self.unissued if month_of(item.start_at) == month]

    def parts(self, item_id: int) -> dict[str, Part]:
        if item_id not in self._parts:
            _read_parts({self: [item_id]})
        return self._parts[item_id]

    @property
    def caps(self) -> dict[tuple[str, str], Cap]:
        """The lowest cap for each account and key."""
        if self._caps is None:
            _read_caps([self])
        return self._caps or {}

    def _revision(self, item_id: int) -> int | None:
        return item.revision if (item := self.items.get(item_id)) else None

    def _pending(self, group: list[int]) -> Pending:
        issued = [self.last[pk] for pk in group if pk in self.last]
        items = [self.items[pk] for pk in group if pk in self.items]
        basis = {
            "before": [[line.item, line.revision] for line in issued if line.revision is not None],
            "after": [[item.id, item.revision] for item in items],
        }
        drafts = []
        for pk in group:
            postings = list(self._postings(pk))
            if postings or not issued:
                line = self._line(pk, bool(items))
                line.cents = sum(posting.cents for posting in postings)
                line.cause, line.basis = (Cause.CORRECTION, basis) if issued else (Cause.CHARGE, {})
                line.adjusts = self.first.get(pk) or (self.first[issued[0].item] if issued else None)
                drafts.append(Draft(line, postings))
        provisional, blocked = (_joined(getattr(item, name) for item in items) for name in ("provisional", "blocked"))
        if not blocked and any(pk in self._held for pk in group):  # an item that no longer stands can be held too
            blocked = holds.HELD
        if not blocked and not any(draft.postings for draft in drafts):
            blocked = f"{provisional} There is nothing to bill so far."
        figures = [(posting.key, posting.before, posting.cents) for draft in drafts for posting in draft.postings]
        token = digest(self.customer_id, self.kind.key, basis, [line.pk for line in issued], figures)
        return Pending(drafts, frozenset(group), token, provisional, blocked, _joined(item.note for item in items))

    def _line(self, item_id: int, has_heir: bool) -> Line:
        item = self.items.get(item_id)
        line = line_for(self.kind.key, item_id, item or self.last[item_id])
        if not item:
            line.revision = None
            line.note = "It has joined another charge." if has_heir else "It no longer stands."
        if item_id in self.last:
            line.note = self.kind.why_changed(item_id, self.last[item_id]) or line.note
        return line

    def _postings(self, item_id: int) -> Iterator[Posting]:
        billed, parts = self.billed(item_id), self.parts(item_id)
        for key in sorted({*billed, *parts}):
            before = billed[key].after if key in billed else 0
            if key not in parts:
                was = billed[key]
                yield _posting(Part(key, was.label, 0, "No longer part of this charge.", was.start_at), before)
                continue
            part, cap = parts[key], self.caps.get((self.items[item_id].account, key))
            if cap and cap.cents < part.cents:
                detail = f"{part.detail} Held to {money.text(cap.cents)} by the decision on {cap.reference}."
                part = replace(part, cents=cap.cents, detail=detail.strip())
            # An item's first line shows even a part that a cap has brought to nothing.
            if part.cents != before or (parts[key].cents and item_id not in self.last):
                yield _posting(part, before)


def books(customer_id: int, now: datetime) -> list[Subledger]:
    return [Subledger(customer_id, kind, now) for kind in KINDS.values()]


def prepare(of_one_kind: list[Subledger], month: date | None = None) -> list[Subledger]:
    """Read together what each subledger would read for its corrections or, with a month, for that month's new lines.

    Those lines then have their true cents and tokens, but not their postings' words, so they are only for a review.
    """
    _read_postings({book: [line.item for line in book._changed] for book in of_one_kind})
    wanted = {book: book.new_in(month) if month else book._in_doubt() for book in of_one_kind}
    _read_parts(wanted, outlines=bool(month))
    _read_caps([book for book, its in wanted.items() if its and book._caps is None])
    return of_one_kind


# Each of these takes subledgers of one kind, and of different customers.


def _read_postings(wanted: dict[Subledger, list[int]]) -> None:
    books = {book.customer_id: book for book in wanted}
    found: dict[tuple[int, int], dict[str, Posting]] = {
        (book.customer_id, pk): {} for book, its in wanted.items() for pk in its if pk not in book._billed
    }
    if issued := [pk for owner, pk in found if pk in books[owner].last]:
        kind = next(iter(wanted)).kind
        postings = Posting.objects.filter(
            line__statement__customer__in=books, line__kind=kind.key, line__item__in=issued
        )
        for posting in postings.annotate(item=F("line__item"), owner=F("line__statement__customer")):
            last = books[posting.owner].last.get(posting.item)
            # A reader holds no lock, and a later line may be in.
            if (posting.owner, posting.item) in found and last and posting.line_id <= last.pk:
                found[posting.owner, posting.item][posting.key] = posting
    for (owner, pk), latest in found.items():
        books[owner]._billed[pk] = {key: each for key, each in sorted(latest.items()) if each.after}


def _read_parts(wanted: dict[Subledger, list[int]], *, outlines: bool = False) -> None:
    missing = [(book, pk) for book, its in wanted.items() for pk in its if pk not in book._parts]
    items = [book.items[pk] for book, pk in missing if pk in book.items]
    if not missing:
        return
    kind = missing[0][0].kind
    found = dict((kind.outlines_of_each if outlines else kind.parts_of_each)(items)) if items else {}
    for book, pk in missing:
        parts = {part.key: part for part in found[pk]} if pk in book.items else {}
        if pk in book.items and sum(part.cents for part in parts.values()) != book.items[pk].cents:
            raise ValueError(f"The parts of {book.kind.key} item {pk} do not add up to it.")
        book._parts[pk] = parts


def _read_caps(books: Sequence[Subledger]) -> None:
    found: dict[int, dict[tuple[str, str], Cap]] = {book.customer_id: {} for book in books}
    for cap in Cap.objects.filter(customer__in=found, **books[0]._scope).order_by("-cents", "-pk") if books else ():
        found[cap.customer_id][cap.account, cap.key] = cap
    for book in books:
        book._caps = found[book.customer_id]


def line_for(kind: str, item_id: int, like: Item | Line) -> Line:
    described = ("revision", "account", "resource", "title", "start_at", "stop_at")
    return Line(kind=kind, item=item_id, basis={}, **{name: getattr(like, name) for name in described})


def _posting(part: Part, before: int) -> Posting:
    return Posting(
        key=part.key,
        label=part.label,
        detail=part.detail,
        start_at=part.start_at,
        wh=None if part.kwh is None else int(part.kwh.scaleb(3)),
        rate="" if part.rate is None else f"{part.rate:f}",
        before=before,
        cents=part.cents - before,
    )


def _joined(sentences: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, sentences)))


def _linked(keys: dict[int, set[tuple[str, str]]]) -> list[list[int]]:
    """Return the items in groups, where two that share a key are in one group."""
    holders = defaultdict(set)
    for item_id, its_keys in keys.items():
        for key in its_keys:
            holders[key].add(item_id)
    group_of = {item_id: frozenset([item_id]) for item_id in keys}
    for sharing in holders.values():
        if len(sharing) > 1:
            joined = frozenset().union(*(group_of[item_id] for item_id in sharing))
            group_of |= dict.fromkeys(joined, joined)
    return sorted(map(sorted, set(group_of.values())))
