"""Replacement schedules, which can excuse a curtailment for an interval (B.4.a)."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from portal.core import clock, tags
from portal.core.clock import Bools, Ints
from portal.core.facts import RequestStatus, Tag
from portal.core.minute_range import MinuteRange
from portal.core.schedules import Schedule


def first_named(tag: Tag, curtailed_id: str, code_of: tags.CodeOf) -> datetime | None:
    """Return when an approved request (B.4.a.ii) first gave the curtailed tag's number as its reason (B.4.a.i)."""
    approved = (step for step in tag.steps if step.reason and step.status is RequestStatus.APPROVED)
    return min((tags.submitted(s) for s in approved if tags.names(s.reason, curtailed_id, code_of)), default=None)


def makes_up_the_cut(added: Ints, cut: Ints) -> bool:
    """Return whether the replacements' kW add up to at least the kW cut, over the curtailed minutes (B.4.a.iii.3).

    >>> makes_up_the_cut(added=np.array([30_000, 10_000, 50_000]), cut=np.array([20_000, 20_000, 0]))
    True
    """
    return bool(added[cut > 0].sum() >= cut.sum())


def replacements(
    schedules: Sequence[Schedule], frame: MinuteRange, code_of: tags.CodeOf = tags.code
) -> tuple[Bools, Bools]:
    """Return, for each tag and minute, whether a replacement names the tag, and whether the tag is replaced.

    The frame is whole intervals. In each, the curtailed tags that replacements name are judged as one pool.
    """
    named, replaced = np.zeros((2, len(schedules), len(frame)), np.bool_)
    ever_cut = [(index, each.tag.tag_id) for index, each in enumerate(schedules) if each.rows and each.cut.any()]
    naming: dict[int, dict[int, datetime]] = {}  # by replacement, when it first named each curtailed tag
    for index, each in enumerate(schedules):
        if times := {target: at for target, tag_id in ever_cut if (at := first_named(each.tag, tag_id, code_of))}:
            naming[index] = times
    if not naming:
        return named, replaced

    cut = np.array([each.cut for each in schedules])
    for start in range(0, len(frame), clock.INTERVAL):
        interval = slice(start, start + clock.INTERVAL)
        curtailed = set(np.flatnonzero(cut[:, interval].any(axis=1)).tolist())  # B.4.a.iii.1
        pool: set[int] = set()
        added = np.zeros(clock.INTERVAL, np.int64)
        for index, times in naming.items():
            targets = curtailed & times.keys()
            if targets and index not in curtailed:  # B.4.a.iii.2: a replacement is not itself curtailed
                pool |= targets
                before = tags.value_before(schedules[index].history, min(times[each] for each in targets), frame)
                added += np.maximum(schedules[index].energy - before, 0)[interval]  # B.4.a: a new tag or an increase
        named[sorted(pool), interval] = True
        replaced[sorted(pool), interval] = makes_up_the_cut(added, cut[sorted(pool), interval].sum(axis=0))
    return named, replaced
