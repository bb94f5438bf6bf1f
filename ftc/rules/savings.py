"""What terminating or replacing a curtailed tag would save, from the FTC rules run with that change (B.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from ftc.rules import whatif
from ftc.rules.assessment import Inputs, assess
from ftc.rules.episodes import Episode
from ftc.rules.trend import Course
from portal.core import clock
from portal.core.facts import Tag, TagStep, Termination
from portal.core.guidance import Replacement
from portal.core.projection import Saving
from portal.core.tariff import TERMINATION_LEAD_MINUTES


def savings(episode: Episode, inputs: Inputs, cut: Sequence[Replacement], kw: int, now: datetime) -> tuple[Saving, ...]:
    """Price each step that there is still time for, alone, with power held at `kw` until `inputs.metered_until`."""
    stop = min(episode.stop, inputs.metered_until or now)
    held = replace(inputs, readings=Course.held(kw).after(inputs.readings, clock.second_of(now), clock.up(stop) * 60))
    before = assess(episode, held).total
    return tuple(
        Saving(
            code=each.code,
            kw=size,
            starts_at=start,
            submit_before=start - _lead(inputs, start) * clock.MINUTE,
            amount=before - assess(episode, whatif.applied(held, whatif.Changes(tags=[changed]))).total,
            until=stop,
        )
        for each in cut
        if not each.replaced
        for changed, size, start in _steps(each, inputs, now, stop)
    )


def _steps(
    cut: Replacement, inputs: Inputs, now: datetime, stop: datetime
) -> Iterator[tuple[Tag, int | None, datetime]]:
    tag = next(each for each in inputs.tags if each.tag_id == cut.tag_id)
    if now < cut.terminate_before:
        yield replace(tag, termination=Termination(now, cut.hour)), None, cut.hour
    # A ruling: a new tag needs the same lead before its first interval as a termination does before its hour.
    first = clock.floor_to(clock.down(now) + _lead(inputs, now), clock.INTERVAL) + clock.INTERVAL
    start, end = max(clock.instant(first), cut.start), min(cut.stop, stop)
    if start < end:
        yield whatif.replacement([tag.tag_id], tag.resource, TagStep(start, end, cut.kw, now)), cut.kw, start


def _lead(inputs: Inputs, at: datetime) -> int:
    return inputs.tariff.at(TERMINATION_LEAD_MINUTES, clock.down(at))
