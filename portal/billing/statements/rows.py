"""A statement's contents, for its page and for every file that is made of it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from portal.billing import money
from portal.billing.kinds import KINDS
from portal.billing.statements.models import Line, Posting, Statement
from portal.core import clock

SIMULATED = ("Simulated", "This is demo data. No plant, order or price here is real.")


def when(at: datetime) -> str:
    return clock.minute_text(at)


@dataclass(frozen=True, slots=True)
class Row:
    """One part of one line. A statement's rows add up to its total."""

    label: str
    start_at: datetime
    kwh: Decimal | None
    rate: Decimal | None
    before: Decimal
    after: Decimal
    amount: Decimal
    detail: str


@dataclass(frozen=True, slots=True)
class Section:
    line: Line
    rows: list[Row]

    @property
    def amount(self) -> Decimal:
        return money.amount(self.line.cents)

    @property
    def adjusts(self) -> str:
        first = self.line.adjusts
        return f"{first.statement.number} line {first.position}" if first else ""


@dataclass(frozen=True, slots=True)
class SetApart:
    title: str
    start_at: datetime
    amount: Decimal
    why: str


def section(line: Line, postings: Iterable[Posting]) -> Section:
    rows = [
        Row(
            label=each.label,
            start_at=each.start_at or line.start_at,
            kwh=None if each.wh is None else Decimal(each.wh).scaleb(-3),
            rate=Decimal(each.rate) if each.rate else None,
            before=money.amount(each.before),
            after=money.amount(each.after),
            amount=money.amount(each.cents),
            detail=each.detail,
        )
        for each in postings
    ]
    return Section(line, rows)


def sections(statement: Statement) -> list[Section]:
    postings = defaultdict(list)
    for each in Posting.objects.filter(line__statement=statement):
        postings[each.line_id].append(each)
    return [section(line, postings[line.pk]) for line in statement.lines.select_related("adjusts__statement")]


def set_apart(statement: Statement) -> list[SetApart]:
    """Return the charges that were left off the statement, except those that its customer must not see."""
    return [
        SetApart(each["title"], datetime.fromisoformat(each["start_at"]), money.amount(each["cents"]), each["why"])
        for each in statement.set_apart
        if not any(kind.conceals(statement.customer_id, each["title"], each["why"]) for kind in KINDS.values())
    ]


def facts(statement: Statement) -> Iterator[tuple[str, str]]:
    yield "Customer", statement.customer_name
    yield "Month", f"{statement.month:%B %Y}"
    yield "Issued", f"{when(statement.issued_at)} by {statement.issued_by}"
    yield "Total", money.text(statement.cents) + (", in the customer's favour" if statement.cents < 0 else "")
    if statement.note:
        yield "Note", statement.note
    if statement.customer.simulated:
        yield SIMULATED
