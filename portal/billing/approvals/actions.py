"""The kinds of change that can move money. Each app registers its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from portal.accounts.models import User
from portal.billing.approvals.models import Request

Details = dict[str, Any]
APPROVER = "approver"  # the key that is added to a change's details once a second person has approved it


class Billed(NamedTuple):
    """One statement that a change would issue."""

    customer: str
    lines: int
    cents: int


@dataclass(frozen=True, slots=True)
class Action:
    """One kind of change.

    `perform` makes the change as its author, or raises ValidationError. It runs in rehearsals that are rolled back, and
    again for good, perhaps days later. It may return JSON that describes what it overwrote, with no new row's id in it.
    If that differs from what the author saw, the request is out of date and is not carried out.

    `closed` is called when a request that was waiting ends without being carried out.

    `bills` is for a change that issues charges and alters none. It says what would be billed, in place of a rehearsal.
    """

    key: str  # stored with each request, so it never changes
    perform: Callable[[User, Details, datetime], object]
    at_once: bool = False  # orders and releases never wait; what they lower is held from statements instead
    slow: bool = False  # a worker carries it out once it is approved
    closed: Callable[[Request, datetime], None] | None = None
    bills: Callable[[User, Details, datetime], Sequence[Billed]] | None = None


@dataclass(frozen=True, slots=True)
class Change:
    """What one person asks for."""

    action: str
    details: Details
    summary: str
    why: str = ""
    link: str = ""  # the page that it belongs to
    customers: Sequence[int] = ()  # those whose charges it can move; none means all


ACTIONS: dict[str, Action] = {}


def register(action: Action) -> None:
    ACTIONS[action.key] = action


def approver(details: Details) -> User | None:
    """Return the second person, for a `perform` that records who approved it."""
    return User.objects.get(pk=details[APPROVER]) if APPROVER in details else None
