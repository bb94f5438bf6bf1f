"""Lines that are worked out and not yet issued."""

import hashlib
from dataclasses import dataclass
from datetime import date, datetime

from portal.billing.statements.models import Cause, Line, Posting
from portal.core import clock


def month_of(at: datetime) -> date:
    return clock.pacific_date(at).replace(day=1)


def digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()


@dataclass(frozen=True, slots=True)
class Draft:
    """Unsaved rows, so that a preview and the issued line are shown by the same code."""

    line: Line
    postings: list[Posting]


@dataclass(frozen=True, slots=True)
class Pending:
    """Lines that go out together or not at all, because dollars move between them."""

    drafts: list[Draft]
    items: frozenset[int]  # every item involved, even one that needs no line
    token: str  # changes with anything that a reviewer saw
    provisional: str
    blocked: str
    note: str

    @property
    def line(self) -> Line:
        return self.drafts[0].line

    @property
    def cents(self) -> int:
        return sum(draft.line.cents for draft in self.drafts)

    @property
    def is_correction(self) -> bool:
        return self.line.cause == Cause.CORRECTION

    @property
    def held(self) -> str:
        return self.blocked or self.provisional

    @property
    def month(self) -> date:
        return month_of(self.line.start_at)

    @property
    def keys(self) -> set[str]:
        return {posting.key for draft in self.drafts for posting in draft.postings}
