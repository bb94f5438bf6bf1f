"""Other readings of the practice, by which a bill may have been worked out. Each is a what-if."""

from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal
from enum import StrEnum

import numpy as np

from ftc.rules import whatif
from ftc.rules.assessment import Assessment, Inputs
from ftc.rules.billing import after_allowance, bill
from ftc.rules.judge import excess
from portal.core import clock, units
from portal.core.facts import Order
from portal.core.series import Series
from portal.core.tariff import OCBR_EXEMPT

FIVE_MINUTES = 5


class Variant(StrEnum):
    NO_HIGHER_OF = "no_higher_of"
    NO_TOUCH_NEEDED = "no_touch_needed"
    NO_ALLOWANCE = "no_allowance"
    ALLOWANCE_DEDUCTED = "allowance_deducted"
    REPLACEMENTS_IGNORED = "replacements_ignored"
    NO_OCBR_EXEMPTION = "no_ocbr_exemption"
    NO_RESPONSE_TIME = "no_response_time"
    FIVE_MINUTE_METER = "five_minute_meter"
    RATE_FLOOR = "rate_floor"
    WAIVERS_IGNORED = "waivers_ignored"


# Each one in words that follow "if", and the section of the practice that it departs from.
DEPARTURES = {
    Variant.NO_HIGHER_OF: ("Higher Of is left out of every ramp", "A.2.a"),
    Variant.NO_TOUCH_NEEDED: ("Higher Of is given without a touch", "A.2.b"),
    Variant.NO_ALLOWANCE: ("intervals within the allowance are billed", "B.5.e"),
    Variant.ALLOWANCE_DEDUCTED: ("the allowance is taken off each billed interval", "B.5.e"),
    Variant.REPLACEMENTS_IGNORED: ("replacement tags are overlooked", "B.4.a"),
    Variant.NO_OCBR_EXEMPTION: ("the OCBR exemption is overlooked", "B.3"),
    Variant.NO_RESPONSE_TIME: ("no response time is allowed", "B.1"),
    Variant.FIVE_MINUTE_METER: ("the readings are averaged over five minutes", "B.5.a"),
    Variant.RATE_FLOOR: ("the rate is always the floor", "F.1 of version 13"),
    Variant.WAIVERS_IGNORED: ("waivers are overlooked", "A.4"),
}
# The two in each of these cannot both hold.
OPPOSITES = ({Variant.NO_HIGHER_OF, Variant.NO_TOUCH_NEEDED}, {Variant.NO_ALLOWANCE, Variant.ALLOWANCE_DEDUCTED})
# These are for `rejudged`. The others are for `rebilled`, which is several times as quick.
OF_JUDGING = frozenset(
    {Variant.REPLACEMENTS_IGNORED, Variant.NO_OCBR_EXEMPTION, Variant.NO_RESPONSE_TIME, Variant.FIVE_MINUTE_METER}
)


def at_once(order: Order, response: int) -> int:
    """Return the first minute of a window with no response time: the later of the order's start and its giving."""
    return clock.up(max(order.start, order.given_at))


def five_minute_averages(readings: Series) -> Series:
    """Give each reading the time-weighted average of its five minutes on the clock. A gap stays a gap.

    >>> five_minute_averages(Series.of([(0, 60, 10), (120, 360, 50)])).rows()
    [(0, 60, 40), (120, 300, 40), (300, 360, 50)]
    """
    if not readings:
        return readings
    size = FIVE_MINUTES * 60
    start = clock.floor_to(int(readings.start[0]), size)
    count = (int(readings.stop[-1]) - start) // size + 1
    cut, (total, seconds) = readings.cut(start, size, count), readings.totals(start, size, count)
    return replace(cut, value=units.divide(total, np.maximum(seconds, 1))[(cut.start - start) // size])


def no_allowance(kw_seconds: int, allowance_kwh: Decimal | None) -> int:
    return kw_seconds


def less_allowance(kw_seconds: int, allowance_kwh: Decimal | None) -> int:
    """Return the kW-seconds to bill if the allowance is a deduction. A load still has none.

    >>> [less_allowance(kwh * 3600, Decimal(100)) // 3600 for kwh in (99, 101)]
    [0, 1]
    """
    return max(kw_seconds - int((allowance_kwh or 0) * 3600), 0)


def rejudged(assessment: Assessment, inputs: Inputs, variants: Collection[Variant]) -> tuple[Assessment, Inputs]:
    """Judge the minutes again under the variants that change a window, an ordered level or a reading."""
    varied = inputs
    if Variant.REPLACEMENTS_IGNORED in variants and any(step.reason for tag in inputs.tags for step in tag.steps):
        unnamed = [replace(tag, steps=tuple(replace(step, reason="") for step in tag.steps)) for tag in inputs.tags]
        varied = replace(varied, tags=unnamed)
    if Variant.NO_OCBR_EXEMPTION in variants and any(order.tag_id for order in inputs.orders):
        varied = replace(varied, tariff=inputs.tariff.always(OCBR_EXEMPT, "none", "another reading"))
    if Variant.NO_RESPONSE_TIME in variants:
        varied = replace(varied, window_of=at_once)
    if Variant.FIVE_MINUTE_METER in variants:
        varied = replace(varied, readings=five_minute_averages(inputs.readings))
    return assessment if varied is inputs else whatif.reassess(assessment, varied), varied


def rebilled(assessment: Assessment, inputs: Inputs, variants: Collection[Variant]) -> Assessment:
    """Bill the judged minutes again under the variants that change a ramp's level, the allowance or the dollars."""
    kind, minutes = assessment.kind, assessment.minutes
    level, to_bill, prices, waivers = minutes.level, after_allowance, inputs.prices, inputs.waivers
    if Variant.NO_HIGHER_OF in variants:
        level = minutes.enforced
    if Variant.NO_TOUCH_NEEDED in variants:
        level = np.where(minutes.higher_of == units.NONE, level, minutes.higher_of)
    if Variant.NO_ALLOWANCE in variants:
        to_bill = no_allowance
    if Variant.ALLOWANCE_DEDUCTED in variants:
        to_bill = less_allowance
    if Variant.RATE_FLOOR in variants:
        prices = {}
    if Variant.WAIVERS_IGNORED in variants:
        waivers = ()
    if not np.array_equal(level, minutes.level):
        over = excess(kind, minutes.reading, inputs.readings, level, assessment.frame)
        minutes = replace(minutes, level=level, excess=over)
    elif to_bill is after_allowance and prices is inputs.prices and waivers == inputs.waivers:
        return assessment
    return replace(assessment, minutes=minutes, intervals=bill(kind, minutes, prices, inputs.tariff, waivers, to_bill))
