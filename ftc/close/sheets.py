"""What a month has left to issue, customer by customer, and which of it needs a person's judgement."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime

from django.urls import reverse

from ftc.charges import ftc_kind
from ftc.close.models import Judgement, Verdict
from ftc.notices import queries as notices
from ftc.notices.models import OPEN
from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.billing.statements import operations, queries, unsettled
from portal.billing.statements.drafts import Pending, digest


@dataclass(slots=True)
class Entry:
    """A charge or a correction that is not yet issued. With a question, it is an exception."""

    customer: Customer
    pending: Pending
    questions: list[str]
    judgement: Judgement | None = None

    @property
    def key(self) -> str:
        return digest(self.pending.token, self.questions)

    @property
    def is_open(self) -> bool:
        return bool(self.questions) and not self.judgement

    @property
    def goes_out(self) -> bool:
        return self.judgement.verdict == Verdict.BILL if self.judgement else not self.questions

    @property
    def standing(self) -> str:
        return str(self.judgement or "To judge")

    @property
    def url(self) -> str:
        line = self.pending.line
        if self.pending.is_correction:
            return reverse("correction", args=[self.customer.pk, line.kind, line.item])
        return line.of_kind.url(line.item)


@dataclass(slots=True)
class Sheet:
    """One customer's next statement for the month."""

    customer: Customer
    entries: list[Entry] = field(default_factory=list)

    @property
    def going(self) -> list[Entry]:
        return [each for each in self.entries if each.goes_out]

    @property
    def open(self) -> int:
        return sum(each.is_open for each in self.entries)

    @property
    def is_ready(self) -> bool:
        return bool(self.going) and not self.open

    @property
    def lines(self) -> int:
        return sum(len(each.pending.drafts) for each in self.going)

    @property
    def cents(self) -> int:
        return sum(each.pending.cents for each in self.going)

    @property
    def note(self) -> str:
        """The reasons for billing what is provisional, which the customer reads on the statement."""
        doubtful = (each.judgement for each in self.going if each.pending.provisional)
        return " ".join(dict.fromkeys(each.reason for each in doubtful if each))

    @property
    def seen(self) -> str:
        return digest(sorted(each.key for each in self.going), self.note, self.open)


def sheets(
    staff: User, month: date, now: datetime, *, of: Collection[int] | None = None, only_exceptions: bool = False
) -> list[Sheet]:
    """Return the sheet of each customer that has anything left for the month, or of those with the ids in `of`."""
    found = {each.pk: Sheet(each) for each in queries.customers(staff) if of is None or each.pk in of}
    books = unsettled.books(list(found), now, month=month)
    claims = notices.claims(staff).filter(state__in=OPEN)
    claimed = {(ftc_kind.KEY, each.charge.merged_into_id or each.charge_id): str(each) for each in claims}
    for book in books if only_exceptions else ():  # the rest need not be worked out
        asks = (x for x in book.unissued if x.note or x.provisional or x.blocked or (book.kind.key, x.id) in claimed)
        book.unissued = list(asks)
    unsettled.for_month(books, month)
    for book in books:
        sheet = found[book.customer_id]
        # A charge that comes to nothing so far is only a gap in the data.
        for pending in (each for each in operations.offered_from([book], month) if each.keys):
            sheet.entries.append(Entry(sheet.customer, pending, list(_questions(pending, claimed))))
    asked = [each for sheet in found.values() for each in sheet.entries if each.questions]
    judged = gate.visible(staff, Judgement).filter(month__in={each.pending.month for each in asked})
    by_key = {each.key: each for each in judged.select_related("by")}
    for each in asked:
        each.judgement = by_key.get(each.key)
    return [sheet for sheet in found.values() if sheet.entries]


def _questions(pending: Pending, claimed: dict[tuple[str, int], str]) -> Iterator[str]:
    if pending.blocked:
        yield f"It cannot be issued yet. {pending.blocked}"
    elif pending.provisional:
        yield f"It is provisional. {pending.provisional}"
    if pending.is_correction:  # the rest was weighed when it was first issued
        return
    if pending.note:
        yield pending.note
    if claim := claimed.get((pending.line.kind, pending.line.item)):
        yield f"{claim} is not decided."


def exceptions(some: list[Sheet]) -> list[Entry]:
    """Return the entries that have a question, the largest first."""
    asked = (each for sheet in some for each in sheet.entries if each.questions)
    return sorted(asked, key=lambda each: (-abs(each.pending.cents), each.pending.line.kind, each.pending.line.item))
