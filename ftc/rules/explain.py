"""Plain sentences for what the calculation recorded. Nothing here decides a number."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ftc.rules import windows
from ftc.rules.assessment import Assessment
from ftc.rules.billing import Interval
from ftc.rules.minutes import CITATIONS, Minutes, Note, Rule
from portal.core import clock, tags, units
from portal.core.clock import Ints
from portal.core.facts import Cause, Channel, Order, OrderKind, ResourceKind, Waiver
from portal.core.units import NONE, mw_text

KINDS = {
    OrderKind.CURTAILMENT: "curtailment",
    OrderKind.LIMIT: "limit",
    OrderKind.REDISPATCH_UP: "redispatch-up order",
    OrderKind.REDISPATCH_DOWN: "redispatch-down order",
    OrderKind.LOAD_SHED: "load-shed order",
}
APPROVAL_ASSUMED = "It is taken as approved ten minutes before its start, until its tag's approval history is loaded."
CAUSES = {Cause.OCBR: "OCBR", Cause.OMP: "oversupply", Cause.CONGESTION: "congestion", Cause.OTHER: ""}
CHANNELS = {Channel.ETAG: "e-Tag", Channel.PHONE: "phone", Channel.SIGNAL: "signal"}
_POWER = ("reading", "level", "enforced", "higher_of", "floor")
_TOUCHED = Note.TOUCHED.value
_OWN = ("minute", "reading", "excess", "deficit")  # the rest of a minute's values are its grounds


@dataclass(frozen=True, slots=True)
class Minute:
    """One minute's record. Power is kW."""

    at: datetime
    reading: int | None
    level: int | None
    enforced: int | None
    higher_of: int | None
    floor: int | None
    excess_kwh: Decimal
    deficit_kwh: Decimal
    order: Order | None
    rule: Rule
    rule_name: str
    section: str
    notes: Note
    missing: bool
    over: bool  # it has an excess or a deficit, however small
    reason: str


def minutes(assessment: Assessment, part: Minutes | None = None) -> Iterator[Minute]:
    """Yield the assessment's minutes, or a part of them, each with its reason."""
    part = assessment.minutes if part is None else part
    for row, (section, reason) in zip(_rows(part), _explained(assessment, part), strict=True):
        rule = Rule(row["rule"])
        yield Minute(
            at=clock.instant(row["minute"]),
            **{key: None if row[key] == NONE else row[key] for key in _POWER},
            excess_kwh=units.kwh(row["excess"]),
            deficit_kwh=units.kwh(row["deficit"]),
            order=assessment.orders[row["order"]] if row["order"] >= 0 else None,
            rule=rule,
            rule_name=CITATIONS[rule][0],
            section=section,
            notes=Note(row["notes"]),
            missing=row["reading"] == NONE and (row["level"], row["floor"]) != (NONE, NONE),
            over=row["excess"] + row["deficit"] > 0,
            reason=reason,
        )


def reasons(assessment: Assessment) -> Iterator[tuple[str, str]]:
    """Yield only each minute's section and reason, which is much quicker than `minutes`."""
    return _explained(assessment, assessment.minutes)


def _days(part: Minutes) -> Iterator[dict[str, Ints]]:
    """Yield the columns a day at a time, because a year's values would make large lists."""
    columns = part.columns()
    for first in range(0, len(part), clock.DAY):
        yield {name: values[first : first + clock.DAY] for name, values in columns.items()}


def _rows(part: Minutes) -> Iterator[dict[str, int]]:
    for day in _days(part):
        yield from (dict(zip(day, values, strict=True)) for values in np.array([*day.values()]).T.tolist())


def _explained(assessment: Assessment, part: Minutes) -> Iterator[tuple[str, str]]:
    """Yield each minute's section and reason. Grounds that several minutes share are worded once."""
    subject = "Load" if assessment.kind is ResourceKind.LOAD else "Generation"
    for day in _days(part):
        own, worded = zip(*(day.pop(name).tolist() for name in _OWN), strict=True), {}
        shared = zip(*(values.tolist() for values in day.values()), strict=True)
        for (_, reading, excess, deficit), values in zip(own, shared, strict=True):
            if values not in worded:
                row = dict(zip(day, values, strict=True))
                worded[values] = row, *_grounds(assessment, row)
            row, section, grounds = worded[values]
            yield section, " ".join([grounds, *_outcome(subject, row, reading, excess, deficit)])


def _grounds(assessment: Assessment, row: dict[str, int]) -> tuple[str, str]:
    """Return the section that sets a minute's level, and the sentences that say how."""
    rule = Rule(row["rule"])
    section = CITATIONS[rule][1]
    if assessment.kind is ResourceKind.LOAD:
        section = {"B.1": "C.1"}.get(section, "C.2" if section.startswith("B.5") else section)
    sentences = [_why(assessment, row, rule), *_asides(assessment, row, rule)]
    return section, " ".join(sentence[0].upper() + sentence[1:] for sentence in sentences)


def named(order: Order) -> str:
    return " ".join(filter(None, [CAUSES[order.cause], KINDS[order.kind], order.order_id]))


def _why(assessment: Assessment, row: dict[str, int], rule: Rule) -> str:
    if rule is Rule.NO_ORDER:
        return "no order covers this minute."
    order = assessment.orders[row["order"]]
    who = named(order)
    if row["eased_by"] >= 0:
        who += f", as eased by {assessment.orders[row['eased_by']].order_id},"
    match rule:
        case Rule.RESPONSE_TIME:
            opens = clock.wall(clock.instant(assessment.windows[row["order"]]), "%H:%M %Z")
            return f"{who} is in its response time, and its FTC Window does not open until {opens}."
        case Rule.NOTHING_CUT:
            return f"{who} takes nothing from tag {tags.code(order.tag_id)} here, so it sets no level."
        case Rule.REPLACED:
            code = tags.code(order.tag_id)
            return f"replacement schedules make up all that {who} cut from tag {code}, so it sets no level."
        case Rule.OCBR_EXEMPT:
            return f"{who} is exempt while no other kind of order is in force, so it sets no level."
        case Rule.OMP_NOT_COUNTED:
            return f"{who} sets no level, because the tariff does not count oversupply limits on this date."
        case Rule.FLOOR:
            return f"{who} sets a floor of {mw_text(row['floor'])}."
    return _ceiling(who, order, row, rule)


def _ceiling(who: str, order: Order, row: dict[str, int], rule: Rule) -> str:
    level, enforced = mw_text(row["level"]), mw_text(row["enforced"])
    sets = f"{who} leaves schedules that add up to" if order.kind is OrderKind.CURTAILMENT else f"{who} sets"
    match rule:
        case Rule.HIGHER_OF_START:
            return f"{sets} {enforced}, but this ramp began at {level}: the higher applies."
        case Rule.HIGHER_OF_END:
            return f"{sets} {enforced}, but this ramp ends at {level} and no touch is owed: the higher applies."
        case Rule.TOUCH_OWED:
            return (
                f"{sets} {enforced}. This ramp ends at {mw_text(row['higher_of'])}, but that is not allowed yet: "
                f"no minute has averaged {mw_text(row['ordered'])} or less since the level dropped."
            )
    return f"{sets} {level}." if order.kind is OrderKind.CURTAILMENT else f"{sets} the level at {level}."


def _asides(assessment: Assessment, row: dict[str, int], rule: Rule) -> Iterator[str]:
    notes = Note(row["notes"])
    if Note.EXEMPTION_LOST in notes:
        yield "A second order removes the OCBR exemption (B.3)."
    if Note.LOWEST_OF_SEVERAL in notes:
        yield "The lowest of the orders in force governs (B.2)."
    if Note.LATE_CHANGE in notes:
        yield "A termination or reduction came too late for this hour, so the curtailed tag still counts (B.4.b)."
    if Note.SHORT_REPLACEMENT in notes:
        yield "Replacement schedules fall short of the cut, so they only add to the level (B.4.a)."
    if Note.RESPONDING in notes and rule is not Rule.RESPONSE_TIME:
        yield "Another order is still in its response time (B.1)."
    if row["floor"] != NONE and rule is not Rule.FLOOR:
        yield f"{named(assessment.orders[row['floor_order']])} sets a floor of {mw_text(row['floor'])} (B.5.d)."
    if Note.FLOOR_CAPPED in notes:
        yield "The floor is held down to the ceiling that other orders set."


def _outcome(subject: str, row: dict[str, int], reading: int, excess: int, deficit: int) -> Iterator[str]:
    judged = row["level"] != NONE or row["floor"] != NONE
    if reading == NONE:
        if judged:
            yield "There is no reading, so the minute is missing: it is not charged, and it is not a touch."
        return
    if judged or excess or deficit:
        average = f"{subject} averaged {mw_text(reading)}"
        if excess and excess != (reading - row["level"]) * 60:
            yield f"{average}, but a load is judged reading by reading: those above the level come to {_kwh(excess)}."
        elif excess:
            yield f"{average}, which is {mw_text(reading - row['level'])} over: {_kwh(excess)}."
        if deficit:
            yield f"{average}, which is {mw_text(row['floor'] - reading)} short: {_kwh(deficit)}."
        if not excess and not deficit:
            yield f"{average}, which complies."
    if row["notes"] & _TOUCHED:
        yield f"This minute touches the ordered level of {mw_text(row['ordered'])} (A.2.b)."


def _kwh(kw_seconds: int) -> str:
    return f"{units.trimmed(units.kwh(kw_seconds))} kWh"


def window(order: Order, opens: int) -> str:
    """Say why the order's FTC Window opens when it does."""
    reason = _window(order, opens)
    return f"{reason} {APPROVAL_ASSUMED}" if order.approval_assumed else reason


def _window(order: Order, opens: int) -> str:
    start, given = clock.up(order.start), clock.up(order.given_at)
    if order.channel is not Channel.ETAG:
        if opens == start:
            return "At the order's start, which is after its response time had run (B.1)."
        section = "B.1.a" if order.channel is Channel.PHONE else "B.1.b"
        return (
            f"{opens - given} minutes after the {'call' if order.channel is Channel.PHONE else 'signal'} ({section})."
        )
    if windows.starts_on_boundary(order):
        if opens == start + clock.half_ramp(start):
            return "At the end of the ramp, as the order starts on an interval boundary (B.1.c.i)."
        return f"{opens - given} minutes after approval, which is later than the end of the ramp (B.1.c.i)."
    return f"{opens - max(start, given)} minutes after {'approval' if given >= start else 'its start'} (B.1.c)."


def interval(each: Interval) -> str:
    """Set out the arithmetic of an interval's charge."""
    sentences = []
    if each.billed_kw_seconds:
        energy = units.about(Fraction(each.kw_seconds, 3600), 3)
        sentences.append(f"{energy} kWh × ${units.about(each.rate.per_mwh, 6)}/MWh = {units.dollars(each.assessed)}.")
        sentences.append(_rate(each))
        if each.waived_share == 1:
            sentences.append("All of it is waived.")
        elif each.waived_share:
            share, left = units.about(each.waived_share * 100, 4), units.dollars(each.charge)
            sentences.append(f"{share}% is waived, which is {units.dollars(each.waived)} and leaves {left}.")
    elif each.kw_seconds and each.allowance_kwh is not None:
        sentences.append(f"Within the {units.trimmed(each.allowance_kwh)} kWh allowance, so not billed (B.5.e).")
    elif not each.missing_minutes:
        sentences.append("Complied.")
    if each.missing_minutes:
        sentences.append(f"{each.missing_minutes} minute{'s have' if each.missing_minutes > 1 else ' has'} no reading.")
    return " ".join(sentences)


def waiver(each: Waiver) -> str:
    return f"{units.percent(each.share)} from {clock.wall(each.start)} to {clock.wall(each.stop)}: {each.reason}"


def _rate(each: Interval) -> str:
    rate = each.rate
    if rate.index is None:
        return "There is no index for this hour yet, so the lowest rate applies for now."
    multiple = f"{units.trimmed(rate.multiple * 100)}% of the {units.price_text(units.rounded(rate.index, 6))} index"
    partial = "" if rate.complete else " The index covers only part of the hour."
    if rate.per_mwh > rate.floor:
        return f"The rate is {multiple}.{partial}"
    return f"The lowest rate applies: {multiple} is no higher.{partial}"
