"""A notice, or a claim of force majeure, as a PDF. It holds what the customer can read on its page."""

from collections.abc import Iterator

from ftc.notices.models import Claim, Cost, Subject
from ftc.notices.steps import day, moment
from ftc.notices.wording import dollars
from portal.billing.statements.rows import SIMULATED
from portal.core import clock, units
from portal.documents import letters, pdf


def as_pdf(subject: Subject) -> bytes:
    """The PDF is dated by the record's last entry, so that asking again gives the same file."""
    entries = list(subject.entries.select_related("author").prefetch_related("documents"))
    facts = [
        ("Customer", subject.customer.name),
        *(_of_claim(subject) if isinstance(subject, Claim) else _of_cost(subject)),
    ]
    blocks: list[letters.Block] = [letters.Facts([*facts, *([SIMULATED] if subject.customer.simulated else [])])]
    blocks += [letters.Text(subject.basis)] if isinstance(subject, Cost) else []
    for entry in entries:
        blocks += [letters.Heading(entry.title), letters.Text(f"{clock.minute_text(entry.at)}, by {entry.author}.")]
        blocks += [letters.Text(paragraph) for paragraph in entry.text.split("\n\n") if paragraph]
        blocks += [letters.Text(f"Document: {each.name}, SHA-256 {each.sha256}") for each in entry.documents.all()]
    made_at = max((entry.at for entry in entries), default=subject.created_at)
    return letters.as_pdf(letters.Letter(str(subject), "Touchline", blocks, pdf.FOOTER, made_at))


def _of_claim(claim: Claim) -> Iterator[tuple[str, str]]:
    yield "Charge", f"{claim.charge_id}, for order {claim.order_name} of {claim.charge.resource}"
    yield "The event began", moment(claim.event_at)
    yield "Dispatch was told", moment(claim.notified_at)
    yield "State", claim.get_state_display()


def _of_cost(cost: Cost) -> Iterator[tuple[str, str]]:
    if cost.penalty:
        yield "Standard", cost.penalty.standard
    yield "Self-reported" if cost.penalty else "Incurred", day(cost.start_date)
    yield "Notice", day(cost.notice_date) if cost.notice_date else "Not given. This is a draft."
    if cost.share is not None:
        yield "Share", units.percent(cost.share)
    yield (
        "Amount",
        "Withdrawn" if cost.withdrawn else "None until the findings" if cost.cents is None else dollars(cost.cents),
    )
