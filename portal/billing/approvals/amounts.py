"""What each charge comes to, and which charges moved between two such readings."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple, Protocol

from portal.core import clock


class Key(NamedTuple):
    customer_id: int
    kind: str
    item: int


@dataclass(frozen=True, slots=True)
class Amount:
    """What a customer owes for one charge, after waivers and decisions."""

    key: Key
    customer: str
    account: str  # dollars can pass between the charges of one account, as when two orders are joined
    title: str
    start_at: datetime
    stop_at: datetime
    cents: int
    relief: int  # the cents that decisions have credited on it
    issued: bool
    is_over: bool  # its order or period has ended


@dataclass(frozen=True, slots=True)
class Scope:
    """Which charges to read. What is left empty does not narrow it."""

    customers: Collection[int] = ()
    kind: str = ""
    account: str = ""
    span: clock.Span | None = None


class Source(Protocol):
    """What the ledger gives this package, which knows no kind of charge."""

    @property
    def jobs(self) -> tuple[str, ...]:
        """Return the kinds of job that work charges out."""

    def amounts(self, scope: Scope, now: datetime) -> Iterable[Amount]: ...

    def url(self, key: Key) -> str: ...


@dataclass(frozen=True, slots=True)
class Moved:
    charge: Amount
    before: int
    after: int
    keys: frozenset[Key]  # the charge's own, and those of any that it joined or parted from
    is_new: bool  # a rehearsal's new charge has no page
    was_final: bool  # it was over or issued before it moved

    @property
    def cents(self) -> int:
        return self.after - self.before

    def shown(self) -> dict[str, Any]:
        charge = self.charge
        return {
            "customer": charge.customer,
            "title": charge.title,
            "when": clock.moment_text(charge.start_at),
            "url": None if self.is_new else source().url(charge.key),
            "issued": charge.issued,
            "before": self.before,
            "after": self.after,
            "cents": self.cents,
        }


_sources: list[Source] = []


def read_from(ledger: Source) -> None:
    _sources[:] = [ledger]


def source() -> Source:
    return _sources[0]


def read(scope: Scope, now: datetime) -> dict[Key, Amount]:
    return {each.key: each for each in source().amounts(scope, now)}


def digest(figures: object) -> str:
    """Name some JSON figures, so that a person confirms only the ones that were shown."""
    return hashlib.sha256(json.dumps(figures, sort_keys=True).encode()).hexdigest()


def moved(before: Mapping[Key, Amount], after: Mapping[Key, Amount]) -> list[Moved]:
    """Return the charges whose amounts differ, the largest move first.

    Charges that joined or parted count as one, and are returned even if their sum is the same.
    """
    found = []
    for keys in _overlapping(before, after):
        old, new = ([side[key] for key in keys if key in side] for side in (before, after))
        was, now = sum(each.cents for each in old), sum(each.cents for each in new)
        # A decision credits what stands billed, which is more than the charge while a correction is set apart.
        if (credited := sum(each.relief for each in new) - sum(each.relief for each in old)) > 0:
            was = max(was, now + credited)
        if was != now or len(keys) > 1:
            charge = next((each for each in new if each.key in before), (new or old)[0])
            issued = any(each.issued for each in old)
            was_final = issued or any(each.is_over for each in old)
            is_new = charge.key not in before
            found.append(Moved(replace(charge, issued=issued), was, now, frozenset(keys), is_new, was_final))
    return sorted(found, key=lambda m: (-abs(m.cents), m.charge.start_at, m.charge.customer, m.charge.title))


def _overlapping(before: Mapping[Key, Amount], after: Mapping[Key, Amount]) -> Iterator[list[Key]]:
    """Group the changed charges. Those of one account go together if their times overlap, before or after."""
    accounts = defaultdict(list)
    for key in before.keys() | after.keys():
        if before.get(key) != after.get(key):
            sides = [side[key] for side in (before, after) if key in side]
            start, stop = min(each.start_at for each in sides), max(each.stop_at for each in sides)
            accounts[key.customer_id, key.kind, sides[0].account].append((start, stop, key))
    for spans in accounts.values():
        (_, reach, first), *later = sorted(spans)
        group = [first]
        for start, stop, key in later:
            if start >= reach:
                yield group
                group = []
            group.append(key)
            reach = max(reach, stop)
        yield group
