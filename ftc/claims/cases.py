"""All that a letter rests on, as plain facts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from ftc.claims.models import Kind
from ftc.notices import rules as notices
from ftc.rules import months
from ftc.rules.billing import Interval
from ftc.rules.bills import Check
from ftc.rules.invoices import Checked, Lead
from ftc.rules.months import NOTHING, Judged
from portal.core import clock
from portal.core.facts import Order


@dataclass(frozen=True, slots=True)
class Outage:
    """A force majeure, as the customer tells it."""

    began_at: datetime
    ended_at: datetime | None  # None: it outlasted the orders
    told_at: datetime
    told_how: str
    efforts: str
    notes: Sequence[str] = ()

    def covers(self, interval: Interval) -> bool:
        start, stop = clock.instant(interval.start), clock.instant(interval.start + clock.INTERVAL)
        return self.began_at < stop and (not self.ended_at or start < self.ended_at)


@dataclass(frozen=True, slots=True)
class Case:
    kind: Kind
    customer: str
    simulated: bool
    subject: str  # the plant or company, and the month or the episode
    episodes: Sequence[Judged]
    checked: Checked | None = None  # None: what BPA billed is not known
    bills: Sequence[Check] = ()  # if it was entered by interval
    invoice: str = ""
    invoice_date: date | None = None
    outage: Outage | None = None

    @property
    def billed(self) -> Decimal | None:
        return self.checked.ours.invoice.charge if self.checked else None

    @property
    def computed(self) -> Decimal | None:
        """What the rules give, or None if we hold no order to judge."""
        return months.total(months.charges(self.episodes)) if self.episodes else None

    @property
    def leads(self) -> Sequence[Lead]:
        """The readings that give the bill, if it is the higher."""
        return self.checked.ours.leads if self.checked and self.checked.ours.difference > 0 else ()

    @property
    def counted(self) -> list[tuple[str, Interval]]:
        """The intervals that were over, short or missing, by resource. Of a force majeure, just those within it."""
        return [
            (episode.assessment.resource, each)
            for episode in self.episodes
            for each in episode.intervals()
            if (each.kw_seconds or each.missing_minutes) and (not self.outage or self.outage.covers(each))
        ]

    @property
    def supported(self) -> Decimal:
        """The amount to claim that our figures support, which may be nothing."""
        if self.outage and self.bills:
            return sum(
                (each.billed for each in self.bills if each.interval and self.outage.covers(each.interval)), NOTHING
            )
        if self.outage:
            return sum((each.charge for _, each in self.counted), NOTHING)
        return NOTHING if self.billed is None or self.computed is None else max(self.billed - self.computed, NOTHING)

    def unmet_order(self) -> tuple[Order, datetime]:
        """Return the first order that the force majeure kept us from meeting, and when its FTC Window opened."""
        assert self.outage
        result = self.episodes[0].assessment
        running = (
            each for each in zip(result.orders, result.windows, strict=True) if each[0].stop > self.outage.began_at
        )
        order, opens = min(running, key=lambda each: each[1])
        return order, clock.instant(opens)

    def notice_deadline(self) -> datetime:
        assert self.outage
        return notices.notice_deadline(self.outage.began_at, self.unmet_order()[1])

    def cautions(self, now: datetime) -> Iterator[str]:
        """Yield what the sender should weigh first."""
        if any(clock.instant(each.assessment.frame.stop) > now for each in self.episodes):
            yield "An order is still running, so the charge can grow. Draft the letter again once it is over."
        if self.checked and self.checked.ours.difference < 0:
            yield "We compute more than BPA billed, and the letter gives both figures."
        if self.outage and self.outage.told_at > (due := self.notice_deadline()):
            yield f"By our ruling on A.4, Dispatch had to be told by {clock.moment_text(due)}. BPA may find it late."

    def by_weight(self) -> list[Judged]:
        """Return the episodes, those with the most in question first."""
        moved = {(each.resource, clock.down(each.at)): each.difference for lead in self.leads for each in lead.moved}

        def weight(episode: Judged) -> tuple[Decimal, Decimal, int]:
            intervals, result = episode.intervals(), episode.assessment
            span = range(clock.floor_to(result.frame.start, clock.INTERVAL), result.frame.stop)
            in_question = (abs(its) for (name, at), its in moved.items() if name == result.resource and at in span)
            charged = sum((each.charge for each in intervals), NOTHING)
            return sum(in_question, NOTHING), charged, sum(each.missing_minutes for each in intervals)

        return sorted(self.episodes, key=weight, reverse=True)
