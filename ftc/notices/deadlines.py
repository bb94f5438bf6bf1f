"""The clocks that are running. They follow from the records, so none can be forgotten or left behind."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import QuerySet

from ftc.notices.models import Claim, Cost, State, Subject
from ftc.supporting.retention import Availability
from portal.billing.disputes import standing
from portal.core import clock, units

WARNING_DAYS, YEAR_WARNING_DAYS = 7, 30


class Countdown:
    """The days from today to a due date."""

    due_date: date
    today: date

    @property
    def days_left(self) -> int:
        return (self.due_date - self.today).days

    @property
    def overdue(self) -> bool:
        return self.days_left < 0

    @property
    def when(self) -> str:
        days = units.counted(abs(self.days_left), "day")
        return f"{days} overdue" if self.overdue else f"{days} left" if self.days_left else "last day"

    @property
    def stage(self) -> str:
        """Which of the three reminders is due: before the last day, on it, or after it."""
        return "near" if self.days_left > 0 else str(min(-self.days_left, 1))


@dataclass(frozen=True, slots=True)
class Deadline(Countdown):
    subject: Subject
    what: str
    due_date: date  # the last Pacific day that is in time
    today: date
    for_staff: bool  # otherwise it is the customer's
    is_duty: bool = True  # otherwise something only ends, and nobody is ever overdue

    @property
    def near(self) -> bool:
        return self.days_left <= (WARNING_DAYS if self.is_duty else YEAR_WARNING_DAYS)


def availability(cost: Cost, now: datetime) -> Availability:
    """Return how long a cost's documents stay open. The practice limits only an alternative measure's (D.2.b)."""
    year = Availability(clock.pacific_date(now), None if cost.penalty_id else cost.notice_date)
    issued = standing.of(cost.kind, cost.pk, cost.customer_id) if year.year_is_over else None
    return Availability(year.today, year.from_date, bool(issued and issued.dispute_open))


def running(claims: QuerySet[Claim], costs: QuerySet[Cost], now: datetime) -> list[Deadline]:
    """Return the deadlines that are running, soonest first."""
    found = _running(claims.select_related("customer"), costs.select_related("customer"), clock.pacific_date(now))
    return sorted(found, key=lambda each: (each.due_date, str(each.subject)))


def _running(claims: QuerySet[Claim], costs: QuerySet[Cost], today: date) -> Iterator[Deadline]:
    for claim in claims.filter(Claim.CUSTOMER_SEES, state=State.DOCUMENTS_REQUESTED):
        assert claim.due_date
        yield Deadline(claim, "Documents are due from the customer", claim.due_date, today, for_staff=False)
    for cost in costs.filter(notice_date=None, withdrawn=False):
        yield Deadline(cost, "Notice is due to the customer", cost.due_date, today, for_staff=True)
    for cost in costs.filter(penalty=None, withdrawn=False, notice_date__gte=today - timedelta(days=366)):
        if (last_date := Availability(today, cost.notice_date).last_date) and last_date >= today:
            yield Deadline(cost, "The year for supporting data ends", last_date, today, for_staff=False, is_duty=False)
