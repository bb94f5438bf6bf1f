"""How a plant answered its orders. These measures are Touchline's own, and no charge rests on them."""

from collections.abc import Iterator

import numpy as np

from ftc.rules.assessment import Assessment
from ftc.rules.minutes import Minutes, Note, Rule
from portal.core import clock
from portal.core.clock import Bools
from portal.core.easing import ease
from portal.core.facts import Order, OrderKind
from portal.core.minute_range import MinuteRange
from portal.core.outcomes import Answer as Answer
from portal.core.outcomes import Response as Response
from portal.core.units import NONE


def responses(assessment: Assessment, now: int) -> Iterator[Response]:
    """Yield each order's time to comply.

    It runs from the later of the order's start and the time it was given, to the first minute whose average is at
    the ordered level. The plant was in time if that minute is no later than the first of the FTC Window.
    """
    minutes, start = assessment.minutes, assessment.frame.start
    eased = ease(assessment.orders, MinuteRange(start, start + len(minutes)))
    for order, window, stepped, kw in zip(assessment.orders, assessment.windows, eased.stepped, eased.kw, strict=True):
        asked = stepped & (minutes.minute >= clock.up(order.given_at))
        if order.kind is OrderKind.REDISPATCH_UP:
            met = minutes.reading >= kw
        else:  # a curtailment's MW are one tag's, so the plant's level is the sum of its tags
            asked &= minutes.noted(Note.HAS_CEILING)
            met = minutes.reading <= (minutes.ordered if order.kind is OrderKind.CURTAILMENT else kw)
        is_over = clock.down(order.stop) <= now
        yield _response(order, window, minutes, asked, met, is_over)


def _response(order: Order, window: int, minutes: Minutes, asked: Bools, met: Bools, is_over: bool) -> Response:
    at, unread = minutes.minute[asked], (minutes.reading == NONE)[asked]
    reached = at[met[asked] & ~unread]
    if len(reached):
        first = int(reached[0])
        if unread[at < first].any():  # it may have been there sooner
            return Response(order, Answer.IN_TIME if first <= window else Answer.UNKNOWN, None, window, first)
        return Response(order, Answer.IN_TIME if first <= window else Answer.LATE, first - int(at[0]), window, first)
    if not is_over:
        return Response(order, Answer.NOT_YET, None, window)
    if not (at >= window).any():
        return Response(order, Answer.NOTHING_DUE, None, window)
    return Response(order, Answer.UNKNOWN if unread.any() else Answer.NEVER, None, window)


def minute_before(assessment: Assessment) -> int:
    """Return the last minute before the plant had cause to move. One that has notice may start a ramp early."""
    start, given = assessment.frame.start, clock.down(assessment.orders[0].given_at)
    return min(start, max(given, start - clock.LONGEST_HALF_RAMP)) - 1


def given_up(minutes: Minutes, before: int) -> int | None:
    """Return the kW-seconds given up, had the plant otherwise held the kW that it had `before`. None is not known.

    A minute counts only down to the ordered level, because the order asked for no more.
    """
    capped = minutes.noted(Note.HAS_CEILING)
    reading, level = minutes.reading[capped], minutes.ordered[capped]
    if capped.any() and (before == NONE or (reading[level < before] == NONE).any()):
        return None
    return int(np.maximum(before - np.maximum(reading, level), 0).sum()) * 60


def causes(minutes: Minutes, answers: list[Response]) -> Iterator[str]:
    """Yield why those minutes were charged, in sentences."""
    over = (minutes.excess > 0) | (minutes.deficit > 0)
    if late := [each.minutes or 0 for each in answers if each.answer is Answer.LATE]:
        yield f"It took {max(late)} minutes to comply."
    if any(each.answer is Answer.NEVER for each in answers):
        yield "It never reached the ordered level."
    if answers and all(each.answer in (Answer.IN_TIME, Answer.NOTHING_DUE) for each in answers):
        yield "It complied in time, and then left the level."
    for holds, sentence in (
        (minutes.rule == Rule.TOUCH_OWED, "Higher Of was withheld for want of a touch."),
        (minutes.noted(Note.EXEMPTION_LOST), "A second order removed the OCBR exemption."),
        (minutes.noted(Note.LATE_CHANGE), "A change to the tag came too late to count."),
        (minutes.noted(Note.SHORT_REPLACEMENT), "Replacement schedules did not make up the cut."),
    ):
        if (holds & over).any():
            yield sentence
