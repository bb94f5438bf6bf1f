"""A whole episode in words."""

from ftc.rules.assessment import Assessment
from ftc.rules.minutes import Rule
from portal.core import units


def summary(assessment: Assessment) -> str:
    """Describe the episode in two or three sentences."""
    if not assessment.orders:
        return "Every order of this charge was voided, so nothing is charged."
    minutes, judged = assessment.minutes, int(assessment.minutes.judged.sum())
    if not judged:
        rules = {Rule(rule) for rule in minutes.rule.tolist()}
        reasons = [text for rule, text in _WITHOUT_LEVEL.items() if rule in rules]
        return f"No minute had a level to comply with{': ' if reasons else ''}{'; '.join(reasons)}."
    sentences = []
    for energy, words in ((minutes.excess, "above the FTC Level"), (minutes.deficit, "below the floor")):
        if energy.any():
            count, kwh = int((energy > 0).sum()), units.trimmed(units.kwh(energy.sum()))
            sentences.append(
                f"{assessment.resource} was {words} in {count:,} of {_minutes(judged)} judged, by {kwh} kWh in all."
            )
    if not sentences and judged > assessment.missing_minutes:
        sentences.append(
            f"{assessment.resource} complied in {_minutes(judged - assessment.missing_minutes)} judged on a reading."
        )
    if forgiven := sum(each.kw_seconds - each.billed_kw_seconds for each in assessment.intervals):
        sentences.append(f"{units.trimmed(units.kwh(forgiven))} kWh fell within the allowance and is not billed.")
    if unearned := int(((minutes.excess > 0) & (minutes.rule == Rule.TOUCH_OWED)).sum()):
        sentences.append(f"Higher Of was withheld in {_minutes(unearned)} for want of a touch.")
    if assessment.missing_minutes:
        sentences.append(f"There is no reading for {_minutes(assessment.missing_minutes)}.")
    if assessment.waived:
        sentences.append(f"{units.dollars(assessment.waived)} of the {units.dollars(assessment.assessed)} is waived.")
    return " ".join(sentences)


def lead(assessment: Assessment) -> str:
    """Say in two sentences what the resource did, and what follows from that."""
    minutes, missing = assessment.minutes, assessment.missing_minutes
    if not (judged := int(minutes.judged.sum())):
        return summary(assessment) + " Nothing is charged." * bool(assessment.orders)
    ways = ((minutes.excess, "above the level that it was ordered to"), (minutes.deficit, "below its floor"))
    if out := [f"{words} in {int((energy > 0).sum()):,}" for energy, words in ways if energy.any()]:
        did = f"was {' and '.join(out)} of {_minutes(judged)}"
    else:
        did = f"complied in {_minutes(judged - missing)}" if judged > missing else "was under an order"
    unread = f", and there is no reading for {_minutes(missing)}" if missing else ""
    if billed := sum(each.billed_kw_seconds for each in assessment.intervals):
        follows = (
            f"That is {units.trimmed(units.kwh(billed))} billable kWh, which comes to {units.dollars(assessment.total)}"
        )
        follows += f" after a waiver of {units.dollars(assessment.waived)}" if assessment.waived else ""
    else:
        follows = "That is within the allowance, so nothing is charged" if out else "Nothing is charged"
    return f"{assessment.resource} {did}{unread}. {follows}{' so far' * bool(missing)}."


_WITHOUT_LEVEL = {
    Rule.OCBR_EXEMPT: "an OCBR curtailment on its own is exempt",
    Rule.REPLACED: "replacement schedules made up the cut",
    Rule.NOTHING_CUT: "the curtailment took nothing from its tag",
    Rule.OMP_NOT_COUNTED: "oversupply limits did not count on that date",
    Rule.RESPONSE_TIME: "nothing is charged in the response time",
}


def _minutes(count: int) -> str:
    return units.counted(count, "minute")
