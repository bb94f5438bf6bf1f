"""Guidance for an order in progress, from the same calculation that will charge it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from functools import partial

import numpy as np

from ftc.rules import episodes, explain
from ftc.rules.assessment import Assessment, Inputs, against, levels_of
from ftc.rules.episodes import Checkpoint, Episode
from ftc.rules.minutes import Minutes, Note, Rule
from ftc.rules.projection import project
from ftc.rules.replacements import replacements
from ftc.rules.savings import savings
from ftc.rules.trend import trend
from portal.core import clock, schedules, tags, units
from portal.core.clock import Bools, Ints
from portal.core.facts import Order, ResourceKind
from portal.core.guidance import Guidance, Instruction, Replacement
from portal.core.minute_range import MinuteRange
from portal.core.tariff import ALLOWANCE_KWH, TERMINATION_LEAD_MINUTES
from portal.core.units import NONE

LOOK_AHEAD, LOOK_BACK = 3 * clock.HOUR, 2 * clock.HOUR
STALE = "There is no projection, because there is no recent reading."


def horizon(now: datetime) -> datetime:
    """Return how far ahead an order that is not yet released is followed."""
    return now + LOOK_AHEAD * clock.MINUTE


def checkpoint(assessment: Assessment, now: datetime) -> Checkpoint | None:
    """Return where `guide` can take up a long episode. It leaves the last hours, whose readings may still come."""
    minute = clock.floor_to(min(clock.down(now), assessment.frame.stop), clock.HOUR) - LOOK_BACK
    if minute <= assessment.frame.start:
        return None
    minutes = assessment.minutes
    charged = sum((each.charge for each in assessment.intervals if each.start < minute), Decimal())
    owed = minutes.between(minute, minute + 1).noted(Note.TOUCH_OWED).any()
    return Checkpoint(minute, int(charged.scaleb(2)), int(minutes.between(0, minute).missing.sum()), bool(owed))


def most_pressing(each: Iterable[Guidance]) -> Guidance | None:
    """Return the guidance for the first episode that still asks something of the resource, or else the first."""
    first = None
    for found in each:
        if found.instructions:
            return found
        first = first or found
    return first


def current(orders: Iterable[Order], now: datetime) -> list[Episode]:
    """Return the episodes that are in progress, or that begin before the `horizon`."""
    return [each for each in episodes.episodes(orders) if each.stop > now and each.start < horizon(now)]


def from_facts(inputs: Inputs, now: datetime) -> Guidance | None:
    """Return the guidance from all of a resource's facts, or None if no order is in progress or ahead."""
    return most_pressing(guide(episode, inputs, now) for episode in current(inputs.orders, now))


def guide(episode: Episode, inputs: Inputs, now: datetime) -> Guidance:
    """Say what to do now. The minute in progress is the last one counted.

    `inputs` must reach the `horizon`, and hold the readings of the last `trend.LOOK_BACK`.
    """
    minute, heading = clock.down(now), trend(inputs.readings, now)
    so_far = replace(inputs, readings=inputs.readings.clipped(0, clock.second_of(now)), metered_until=horizon(now))
    frame = episode.frame(so_far.metered_until)
    around = so_far.around(frame)
    levels = levels_of(episode, frame, around)
    assessment = against(levels, episode, frame, around)
    minutes = assessment.minutes
    ahead = minutes.between(minute, minute + LOOK_AHEAD)
    interval = minutes.between(clock.floor_to(minute, clock.INTERVAL), minute + 1)
    # A level that has not changed by the last minute looked at has no known end.
    ends = not assessment.is_open and assessment.frame.stop <= minute + LOOK_AHEAD
    found = filter(None, [_ceiling(ahead, minute, ends), _floor(ahead, ends)])
    instructions = tuple(sorted(found, key=lambda each: max(each.starts_at, now)))
    ceiling = next((each for each in instructions if not each.is_floor), None)
    enforced = int(ahead.enforced[0]) if len(ahead) and ahead.minute[0] == minute else NONE
    owed = ahead.noted(Note.TOUCH_OWED)[ahead.minute == clock.down(ceiling.starts_at)] if ceiling else ()
    lost = ahead.minute[ahead.noted(Note.EXEMPTION_LOST)]
    near = minutes.between(minute - clock.HOUR, minute + clock.HOUR)
    cut = tuple(_replacements(inputs, ahead, now))
    return Guidance(
        orders=tuple(explain.named(order) for order in episode.orders if order.stop > now),
        instructions=instructions,
        enforced_kw=enforced if ceiling and enforced not in (NONE, ceiling.kw) else None,
        without_level="" if instructions else _why_not(assessment, ahead),
        interval_kwh=units.kwh(int((interval.excess + interval.deficit).sum())),
        allowance_kwh=None if assessment.kind is ResourceKind.LOAD else inputs.tariff.at(ALLOWANCE_KWH, minute),
        estimate=Decimal(episode.since.cents).scaleb(-2) + assessment.total,
        # The minute just ended may still be on its way.
        missing_minutes=episode.since.missing_minutes + int(minutes.between(0, minute - 1).missing.sum()),
        touch_owed=any(owed),
        exemption_lost_at=clock.instant(lost[0]) if len(lost) else None,
        replacements=cut,
        ceilings=_by_minute(near, near.noted(Note.HAS_CEILING), near.ordered),
        floors=_by_minute(near, near.floor != NONE, near.floor),
        projection=project(assessment, levels, so_far, heading, now) if levels and heading else None,
        without_projection=STALE if not heading and any(each.is_due(now) for each in instructions) else "",
        savings=partial(savings, episode, so_far, cut, heading.kw, now) if heading and cut else tuple,
    )


def _ceiling(ahead: Minutes, minute: int, ends: bool) -> Instruction | None:
    kw = np.where(ahead.noted(Note.HAS_CEILING), ahead.ordered, NONE)
    if (kw == NONE).all():
        return None
    first = int((kw != NONE).argmax())
    # An order given during this minute covers only the next, and must show at once.
    if ahead.minute[first] == minute and first + 1 < len(ahead) and kw[first + 1] < kw[first]:
        first += 1
    return _instruction(False, ahead, kw, first, (kw != NONE) & (ahead.enforced == kw), ends)


def _floor(ahead: Minutes, ends: bool) -> Instruction | None:
    has_floor = ahead.floor != NONE
    return _instruction(True, ahead, ahead.floor, int(has_floor.argmax()), has_floor, ends) if has_floor.any() else None


def _instruction(is_floor: bool, ahead: Minutes, kw: Ints, first: int, charged: Bools, ends: bool) -> Instruction:
    minute, kw, charged = ahead.minute[first:], np.append(kw[first:], NONE), charged[first:]
    change = int((kw != kw[0]).argmax())
    window_at = clock.instant(minute[charged.argmax()]) if charged.any() else None
    is_enforced = bool(charged[:change].any())
    return Instruction(
        is_floor=is_floor,
        kw=int(kw[0]),
        starts_at=clock.instant(minute[0]),
        window_at=window_at if is_enforced else None,
        later_window_at=None if is_enforced else window_at,
        next_kw=None if kw[change] == NONE else int(kw[change]),
        next_at=clock.instant(minute[0] + change) if ends or change < len(minute) else None,
    )


def _why_not(assessment: Assessment, ahead: Minutes) -> str:
    if not (ahead.order >= 0).any():
        return "No order covers the coming minutes."
    # An order with no level has no window to wait for, so give the reason that holds after its response time.
    settled = ahead.minute[(ahead.order >= 0) & (ahead.rule != Rule.RESPONSE_TIME)]
    if not len(settled):
        return "The order sets no level before it ends."
    return next(explain.minutes(assessment, ahead.between(settled[0], settled[0] + 1))).reason


def _replacements(inputs: Inputs, ahead: Minutes, now: datetime) -> Iterator[Replacement]:
    if not len(ahead) or not any(order.tag_id for order in inputs.orders):
        return
    wanted = MinuteRange(int(ahead.minute[0]), int(ahead.minute[-1]) + 1)
    frame, near = episodes.context(wanted), inputs.around(wanted)
    every = schedules.after_curtailments(near.tags, near.orders, frame, inputs.tariff)
    part = slice(wanted.start - frame.start, wanted.stop - frame.start)
    for each, replaced in zip(every, replacements(every, frame)[1], strict=True):
        cut = each.cut[part]
        if cut.any():
            when = ahead.minute[cut > 0]
            hours = np.unique(when // clock.HOUR * clock.HOUR).tolist()
            deadlines = {h: clock.instant(h - inputs.tariff.at(TERMINATION_LEAD_MINUTES, h)) for h in hours}
            hour = next((h for h in hours if now < deadlines[h]), hours[-1])
            yield Replacement(
                code=tags.code(each.tag.tag_id),
                kw=int(cut.max()),
                replaced=bool(replaced[part][cut > 0].all()),
                hour=clock.instant(hour),
                terminate_before=deadlines[hour],
                tag_id=each.tag.tag_id,
                start=clock.instant(when[0]),
                stop=clock.instant(when[-1] + 1),
            )


def _by_minute(minutes: Minutes, which: Bools, kw: Ints) -> dict[int, int]:
    return dict(zip(minutes.minute[which].tolist(), kw[which].tolist(), strict=True))
