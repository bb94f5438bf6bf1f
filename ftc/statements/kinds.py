"""What another app gives the ledger, so that its charges go on statements and can be disputed."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any

from portal.accounts.gate import Viewer

# An item's id and one of its revisions.
Basis = tuple[int, int]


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
    digest: str = ""  # if it has one, equal digests mean equal parts, which saves working them out again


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


class Kind(ABC):
    key: str  # stored on each line, so it never changes
    label: str
    part_name = "item"
    dispute_name = ""  # what the tariff calls a dispute of it, if it has a name of its own
    # What a customer may plead, besides "other". The keys are stored.
    grounds: tuple[tuple[str, str], ...] = (("amount", "The amount is wrong"), ("liability", "It is not ours to pay"))

    @abstractmethod
    def items(self, customer_id: int, now: datetime, account: str | None = None) -> Iterable[Item]:
        """All of the customer's items, or one account's. One that was issued and is absent here gets a credit."""

    def parts(self, item: Item) -> Sequence[Part]:
        """The parts of that very revision. They must add up to its cents."""
        return [Part(str(item.id), item.title, item.cents)]

    @abstractmethod
    def url(self, item_id: int, revision: int | None = None) -> str:
        """The item's page, for that revision if it has one."""

    def filing_deadline(self, issued_at: datetime) -> Deadline | None:
        """A dispute filed after it is taken all the same, and marked as late."""
        return None

    def changes(self, viewer: Viewer, before: Sequence[Basis], after: Sequence[Basis]) -> Panel | None:
        """What differs between the revisions that were billed and those that replace them."""
        return None


KINDS: dict[str, Kind] = {}


def register(kind: Kind) -> None:
    KINDS[kind.key] = kind
