"""A decision's letter."""

from portal.billing import money
from portal.billing.disputes import decisions
from portal.billing.disputes.decisions import Figures
from portal.billing.disputes.models import Decision, Outcome
from portal.billing.statements.rows import SIMULATED, when
from portal.core import clock
from portal.documents import pdf


def finding(decision: Decision) -> str:
    total = decisions.total([Figures(**part) for part in decision.parts])
    filed, after = money.text(total.filed), money.text(total.after)
    sentence = {
        Outcome.UPHELD: f"The charge is upheld. What was disputed stands at {after}.",
        Outcome.ADJUSTED: f"The charge is adjusted. What was disputed came to {filed}, and now stands at {after}.",
        Outcome.WAIVED: f"The charge is waived. What was disputed came to {filed}, and nothing of it now stands.",
    }[Outcome(decision.outcome)]
    if decision.outcome == Outcome.WAIVED and total.after:
        claimed = money.text(decision.event.dispute.cents)
        sentence = f"The {claimed} in dispute is waived. It was part of {filed}, of which {after} now stands."
    if statement := decision.statement:
        return f"{sentence} {statement}, for {money.text(abs(statement.cents))}, is issued with this decision."
    return sentence


def as_pdf(decision: Decision) -> bytes:
    event = decision.event
    dispute, line = event.dispute, event.dispute.line
    name, parts = f"Decision on dispute {dispute.number}", [Figures(**part) for part in decision.parts]
    *rows, total = (
        [
            each.label,
            *map(
                money.text,
                (each.filed, each.billed, each.corrected - each.billed, each.after - each.corrected, each.after),
            ),
        ]
        for each in (*parts, decisions.total(parts))
    )
    headers = [
        line.of_kind.part_name.capitalize(),
        ">When filed",
        ">Before deciding",
        ">Correction",
        ">Relief",
        ">Now stands",
    ]
    about = [
        ("To", line.statement.customer_name),
        ("Date", clock.long_day_text(clock.pacific_date(event.at))),
        ("Charge", f"{line.title}, from {when(line.start_at)}"),
        ("Billed on", f"{line.statement}, line {line.position}"),
        ("Filed", f"{clock.long_day_text(clock.pacific_date(dispute.filed_at))}, for {money.text(dispute.cents)}"),
        ("Ground", dispute.ground_text),
        *([SIMULATED] if dispute.customer.simulated else []),
    ]
    signed = [("Decided by", str(event.author))]
    if decision.approved_by:
        signed.append(("Approved by", str(decision.approved_by)))
    content = [
        pdf.title(name),
        pdf.facts(about),
        pdf.heading("Decision"),
        pdf.paragraph(finding(decision), bold=True),
        pdf.table(headers, rows, [27, 14, 17, 14, 14, 14], total=total),
        *([pdf.paragraph(_BEYOND, quiet=True)] if _reaches_beyond(decision, parts) else []),
        pdf.heading("Reason"),
        *(pdf.paragraph(text) for text in event.text.split("\n\n") if text.strip()),
        pdf.heading("What you can do next"),
        pdf.paragraph(_next(decision)),
        pdf.facts(signed),
    ]
    return pdf.build(name, content, event.at)


_BEYOND = "The same correction also changes amounts that were not in dispute, and what is issued includes them."


def _reaches_beyond(decision: Decision, parts: list[Figures]) -> bool:
    total = decisions.total(parts)
    return decision.statement is not None and decision.statement.cents != total.after - total.billed


def _next(decision: Decision) -> str:
    assert decision.event.due_date
    last_day = clock.long_day_text(decision.event.due_date)
    if decision.after_escalation:
        return f"This records the outcome of the escalation under OATT section 12. The dispute closes after {last_day}."
    return (
        f"You can accept this decision, or escalate it under section 12 of the tariff (OATT), on the dispute's page "
        f"until {last_day}. After that day the dispute closes."
    )
