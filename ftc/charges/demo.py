"""Simulated statements and disputes, made by the same operations as real ones."""

from datetime import datetime, timedelta
from typing import Any

from ftc.charges import ftc_kind
from ftc.charges.models import Charge
from portal.accounts.models import Customer, User
from portal.billing.approvals import operations as approvals
from portal.billing.approvals.models import HOLD, Request, State
from portal.billing.attachments import Upload
from portal.billing.disputes import decisions, operations
from portal.billing.disputes.models import Dispute, Outcome, Step
from portal.billing.disputes.thread import Message
from portal.billing.kinds import KINDS
from portal.billing.statements import operations as ledger
from portal.billing.statements.drafts import month_of
from portal.billing.statements.models import Line, Statement
from portal.billing.statements.subledger import Subledger
from portal.core import clock
from portal.core.facts import Dataset, MeterSource
from portal.core.series import Series
from portal.jobs import queue
from portal.records import operations as records

_LOG = Upload("simulated-control-room-log.txt", b"Simulated.\nThe limit was not seen on the plant's display in time.\n")


def add(now: datetime, **sent: Any) -> None:
    if Statement.objects.filter(customer__simulated=True).exists():
        return
    users = {user.username: user for user in User.objects.filter(username__startswith="demo-", is_active=True)}
    if {"demo-staff", "demo-staff-2", "demo-analyst", "demo-analyst-2"} <= users.keys():
        _Story(users, now).tell()


class _Story:
    def __init__(self, users: dict[str, User], now: datetime) -> None:
        self.staff, self.second, self.now = users["demo-staff"], users["demo-staff-2"], now
        self.analysts = {user.customer_id: user for user in (users["demo-analyst"], users["demo-analyst-2"])}
        self.kind = KINDS[ftc_kind.KEY]

    def tell(self) -> None:
        # The last two days' charges are left for whoever tries the review.
        for customer in Customer.objects.filter(simulated=True).order_by("pk"):
            book = Subledger(customer.pk, self.kind, self.now)
            for month in sorted({month_of(item.start_at) for item in book.unissued}):
                ready = [each for each in book.new(month) if not each.held and each.line.start_at < self._two_days_ago]
                if ready:
                    ledger.issue(self.staff, customer, month, [each.token for each in ready], self.now)
        # The first analyst keeps some issued charges to dispute, and the second has a correction still to be issued.
        plots = (
            (self._asked, self._closed, self._submitted),
            (self._corrected, self._escalated, self._proposed, self._withdrawn),
        )
        for customer_id, its_plots in zip(self.analysts, plots, strict=True):
            lines = Line.objects.filter(kind=self.kind.key, statement__customer=customer_id)
            # An event that several plants shared makes the fullest review page.
            ordered = sorted(lines, key=lambda line: ("DSO216" not in line.title, line.start_at))
            for plot, line in zip(its_plots, ordered, strict=False):
                plot(line)

    @property
    def _two_days_ago(self) -> datetime:
        return clock.instant(clock.floor_to(clock.down(self.now), clock.DAY)) - timedelta(days=2)

    def _file(self, line: Line, ground: str, text: str, *files: Upload) -> Dispute:
        keys = [posting.key for posting in line.postings.all()]
        message = Message(f"Simulated. {text}", files)
        return operations.file(
            self.analysts[line.statement.customer_id], self.kind, line.item, keys, ground, None, message, self.now
        )

    def _step(self, dispute: Dispute, step: Step, text: str = "", by: User | None = None) -> None:
        operations.act(
            by or self.analysts[dispute.customer_id], dispute, step, Message(text and f"Simulated. {text}"), self.now
        )

    def _decide(self, dispute: Dispute, outcome: Outcome, text: str, *, approved: bool = True) -> None:
        seen = decisions.preview(dispute, outcome, 0, self.now).seen
        decisions.decide(self.second, dispute, outcome, 0, seen, Message(f"Simulated. {text}"), self.now)
        dispute.refresh_from_db()
        if dispute.proposal_id and approved:
            decisions.approve(self.staff, dispute, dispute.proposal_id, self.now)

    def _lower_readings(self, line: Line, kw: int) -> None:
        version = Charge.objects.get(pk=line.item).current
        assert version
        wrong = version.assessed_from().readings
        lower = Dataset(meter={(line.resource, MeterSource.BPA): Series(wrong.start, wrong.stop, wrong.value - kw)})
        records.store(lower, "the demo's simulator", self.now, simulated=True)
        queue.run_due(lambda: self.now)
        for hold in Request.objects.filter(action=HOLD, state=State.WAITING, link=self.kind.url(line.item)):
            approvals.approve(self.staff, hold.pk, None, self.now)

    def _submitted(self, line: Line) -> None:
        self._file(line, "schedule", "We changed our schedule in good time, and the change was not counted.")

    def _asked(self, line: Line) -> None:
        dispute = self._file(line, "order", "Our operator did not see the order until its window had opened.", _LOG)
        self._step(dispute, Step.NOTE, "Check our side of the link before deciding.", self.staff)
        self._step(dispute, Step.ASKED, "Please send the plant's event log for that hour.", self.staff)

    def _closed(self, line: Line) -> None:
        dispute = self._file(line, "force_majeure", "Lightning took out our link to dispatch, and we phoned at once.")
        self._decide(dispute, Outcome.WAIVED, "Dispatch's log shows the call and the outage.")
        self._step(dispute, Step.ACCEPTED)

    def _corrected(self, line: Line) -> None:
        dispute = self._file(line, "meter", "Our check meter reads 1.5 MW lower throughout.")
        self._step(dispute, Step.REVIEW_STARTED, by=self.second)
        self._lower_readings(line, 1500)
        self._decide(dispute, Outcome.ADJUSTED, "The meter was tested and read high. Its readings are corrected.")

    def _escalated(self, line: Line) -> None:
        dispute = self._file(line, "ramp", "The level should have risen with the ramp.")
        self._decide(dispute, Outcome.UPHELD, "The level was applied as the practice describes.")
        self._step(dispute, Step.ESCALATED, "We read the practice differently, and ask for senior representatives.")

    def _proposed(self, line: Line) -> None:
        dispute = self._file(line, "order", "Dispatch gave us a different figure by phone.")
        self._step(dispute, Step.REVIEW_STARTED, by=self.second)
        self._decide(dispute, Outcome.WAIVED, "The recording bears the customer out.", approved=False)

    def _withdrawn(self, line: Line) -> None:
        dispute = self._file(line, "rate", "The rate looks too high.")
        self._step(dispute, Step.WITHDRAWN, "We had the wrong hour's index.")
        self._lower_readings(line, 400)
