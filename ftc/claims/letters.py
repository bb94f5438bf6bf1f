"""What each kind of letter says, in the customer's voice. Its schedule of figures is in `grounds`."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from ftc.claims import grounds
from ftc.claims.cases import Case
from ftc.claims.enclosures import Enclosure
from ftc.claims.models import Kind
from ftc.rules import explain
from portal.core import clock
from portal.core.units import counted, dollars
from portal.documents.letters import Block, Facts, Heading, Letter, Text

FOOTER = "Prepared with Touchline, which is independent software and not BPA's."
_PRACTICE = "BPA's Failure to Comply (FTC) Penalty Charge business practice, version 16"
_DATA = (
    "each interval that was billed, with its billing factor in kWh and its rate; the readings that were used; the "
    "time, level and approval of each Dispatch Order; the e-Tags that were counted; and the FTC Level in each minute"
)


@dataclass(frozen=True, slots=True)
class Words:
    """What the customer typed."""

    to: str
    signed: str
    statement: str
    claimed: Decimal | None  # None for a request for data


def write(case: Case, words: Words, number: str, enclosure: Enclosure | None, zip_name: str, now: datetime) -> Letter:
    body = {Kind.DATA: _request, Kind.DISPUTE: _dispute, Kind.FORCE_MAJEURE: _force_majeure}[case.kind]
    blocks = [
        *([Text("This is simulated data. No plant, order or bill here is real.", bold=True)] if case.simulated else []),
        Facts([(label, value) for label, value in _particulars(case, words, number, now) if value]),
        *body(case, words),
        Text(f"Please quote {number} in your reply."),
        Text(f"Sincerely,\n{words.signed}"),
        *grounds.blocks(case, enclosure, zip_name),
    ]
    return Letter(f"{case.kind.label}: Failure to Comply", case.customer, blocks, FOOTER, now)


def _particulars(case: Case, words: Words, number: str, now: datetime) -> Iterator[tuple[str, str]]:
    dated = f"dated {clock.long_day_text(case.invoice_date)}" if case.invoice_date else ""
    yield "To", words.to
    yield "From", case.customer
    yield "Date", clock.long_day_text(clock.pacific_date(now))
    yield "Our reference", number
    yield "About", case.subject
    yield "Invoice", ", ".join(filter(None, [case.invoice, dated]))
    for label, amount in (("Billed", case.billed), ("We compute", case.computed), ("Amount claimed", words.claimed)):
        yield label, "" if amount is None else dollars(amount)


def _typed(text: str) -> Iterator[Text]:
    return (Text(each) for each in text.split("\n\n") if each.strip())


def _request(case: Case, words: Words) -> Iterator[Block]:
    yield Text(f"We request the information that supports this charge, under section A.7 of {_PRACTICE}.", bold=True)
    yield Text(_figures(case))
    yield from _typed(words.statement)
    yield Text(f"Please send, as CSV files or a workbook if you can, {_DATA}.")
    yield Text("This request does not accept the charge, and we reserve the right to dispute it.")


def _dispute(case: Case, words: Words) -> Iterator[Block]:
    assert words.claimed
    yield Text(f"We dispute {dollars(words.claimed)} of this charge, and ask BPA to credit that amount.", bold=True)
    yield Text(f"We have worked the charge out under {_PRACTICE}. {_figures(case)}")
    for lead in case.leads:
        yield Text(
            f"The bill is, to the cent, what results if {lead.words}. As we read the practice, that departs from "
            f"{lead.sections}. We have not seen BPA's calculation, so we ask you to check this."
        )
    if case.checked and case.supported and not case.leads:
        yield Text("We have found no reading of the practice that gives the billed amount from our records.")
    if case.checked and (theirs := case.checked.theirs):
        causes = ", or if ".join(f"{lead.words} ({lead.sections})" for lead in theirs.leads)
        rest = f" On that data, the bill is what results if {causes}." if causes else ""
        yield Text(f"With BPA's supporting data in place of our own, we compute {dollars(theirs.recomputed)}.{rest}")
    yield from _typed(words.statement)
    if case.checked and case.checked.theirs:
        yield Text("If BPA does not agree, please tell us its reasons, interval by interval.")
    else:
        yield Text(f"If BPA does not agree, please give its reasons and, under section A.7, send {_DATA}.")


def _figures(case: Case) -> str:
    billed = "" if case.billed is None else f"BPA billed {dollars(case.billed)}. "
    if case.computed is None:
        return f"{billed}Our records hold no Dispatch Order for the period, so we cannot work out a charge."
    ours = f"{billed}From our own records we compute {dollars(case.computed)}"
    if case.billed is None or case.billed <= case.computed:
        return f"{ours}."
    return f"{ours}, which is {dollars(case.billed - case.computed)} less."


def _force_majeure(case: Case, words: Words) -> Iterator[Block]:
    assert case.outage
    assert words.claimed
    outage, (order, opens_at), plant = case.outage, case.unmet_order(), case.episodes[0].assessment.resource
    yield Text(
        f"{plant} was unable to comply with {explain.named(order)} because of a Force Majeure. We ask BPA to waive the "
        f"charge of {dollars(words.claimed)} for the intervals below, or to credit it if it has been billed, under "
        f"sections A.4 to A.6 of {_PRACTICE}.",
        bold=True,
    )
    ended = f"ended on {clock.moment_text(outage.ended_at)}" if outage.ended_at else "outlasted the orders"
    yield Heading("The event")
    yield Text(f"It began on {clock.moment_text(outage.began_at)}, and {ended}.")
    yield from _typed(words.statement)
    after = counted(-((outage.began_at - outage.told_at) // clock.MINUTE), "minute")
    in_time = " As we read section A.4, the notice was in time." if outage.told_at <= case.notice_deadline() else ""
    opened = "is taken to have opened" if order.approval_assumed else "opened"
    yield Heading("Notice to Dispatch (A.4)")
    yield Text(
        f"We notified BPA Transmission Dispatch on {clock.moment_text(outage.told_at)}, within {after} of the event's "
        f"start. The order's FTC Window {opened} on {clock.moment_text(opens_at)}.{in_time}"
    )
    yield from _typed(outage.told_how)
    yield Heading("Our efforts to comply (A.6)")
    yield from _typed(outage.efforts)
    if outage.notes:
        yield Heading("From our operators' log")
        yield from map(Text, outage.notes)
    yield Heading("Documents (A.5)")
    yield Text("We will provide any further documentation within 30 calendar days of BPA's request.")
