"""A claim's clocks, each with its source. They follow from its events, so an undone entry takes its clock away."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.conf import settings

from ftc.claims.models import PURSUED, Claim, Kind, State
from ftc.notices import rules
from ftc.notices.deadlines import WARNING_DAYS, Countdown
from ftc.supporting.retention import anniversary
from portal.accounts import installation
from portal.core import clock

_PRACTICE = "of BPA's Failure to Comply business practice, version 16"
_UNSEEN = "We have not seen BPA's own limit, so check your service agreement and BPA's tariff."
_AWAITED = {
    State.DECIDED: "Any credit is expected",
    State.ESCALATED: "An answer to the escalation is expected",
    State.SENT: "BPA's answer is expected",
}


@dataclass(frozen=True, slots=True)
class Deadline(Countdown):
    claim: Claim
    what: str  # these words are followed by "by" and the date
    due_date: date  # the last Pacific day that is in time
    source: str
    today: date

    @property
    def near(self) -> bool:
        return self.days_left <= WARNING_DAYS

    @property
    def text(self) -> str:
        return f"{self.what} by {clock.day_text(self.due_date)}"


def running(claim: Claim, now: datetime) -> list[Deadline]:
    """Return the claim's deadlines, soonest first."""
    found = (Deadline(claim, *each, clock.pacific_date(now)) for each in _running(claim))
    return sorted(found, key=lambda each: each.due_date)


def _running(claim: Claim) -> Iterator[tuple[str, date, str]]:
    if claim.state == State.DRAFT:
        yield _to_request(claim) if claim.kind == Kind.DATA else _to_claim(claim)
    elif claim.state in PURSUED and claim.asked_date:
        source = f"Section A.5 {_PRACTICE}: 30 calendar days from BPA's request."
        yield "Send BPA the documents that it asked for", rules.due_date(claim.asked_date), source
    elif claim.state in PURSUED:
        yield _to_follow_up(claim)


def _to_request(claim: Claim) -> tuple[str, date, str]:
    start = "the invoice's date" if claim.invoice_date else "the month's first day, as the invoice's date is not known"
    source = f"Section A.7 {_PRACTICE}: up to one year. It does not say from when. Our ruling counts from {start}."
    return "Send the request", anniversary(claim.invoice_date or claim.month), source


def _to_claim(claim: Claim) -> tuple[str, date, str]:
    days, month_end = settings.CLAIM_FILING_DAYS, clock.pacific_date(clock.pacific_month(claim.month)[1] - clock.MINUTE)
    start = "the invoice's date" if claim.invoice_date else "the month's last day, as the invoice's date is not known"
    source = f"The setting CLAIM_FILING_DAYS: {days} days from {start}. {_UNSEEN}"
    return "Send the claim", (claim.invoice_date or month_end) + timedelta(days=days), source


def _to_follow_up(claim: Claim) -> tuple[str, date, str]:
    assert claim.sent_date
    name = "CLAIM_REPLY_DAYS" if installation.is_own() else "DISPUTE_DAYS"
    days, last = getattr(settings, name), max(claim.sent_date, claim.heard_date or claim.sent_date)
    source = f"The setting {name}: {days} days from the last exchange. BPA's practice sets no time for this."
    return _AWAITED[State(claim.state)], last + timedelta(days=days), source
