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


_WITHOUT_LEVEL = {
    Rule.OCBR_EXEMPT: "an OCBR curtailment on its own is exempt",
    Rule.REPLACED: "replacement schedules made up the cut",
    Rule.NOTHING_CUT: "the curtailment took nothing from its tag",
    Rule.OMP_NOT_COUNTED: "oversupply limits did not count on that date",
    Rule.RESPONSE_TIME: "nothing is charged in the response time",
}


def _minutes(count: int) -> str:
    return units.counted(count, "minute")
