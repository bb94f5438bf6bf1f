"""Waivers (A.4): the share of each minute's billing factor that is forgiven."""

from collections.abc import Iterable

import numpy as np

from portal.core import clock
from portal.core.clock import Ints
from portal.core.facts import Waiver
from portal.core.minute_range import MinuteRange

WHOLE = 10**6  # shares are held as millionths


def bearing_on(waivers: Iterable[Waiver], frame: MinuteRange) -> tuple[Waiver, ...]:
    """Return the waivers that overlap the frame, in time order, without those that were withdrawn."""
    found = (waiver for waiver in waivers if waiver.share and frame.overlaps(waiver.start, waiver.stop))
    return tuple(sorted(found, key=lambda waiver: (waiver.start, waiver.stop)))


def shares(waivers: Iterable[Waiver], minutes: Ints) -> Ints:
    """Return each minute's largest share among the waivers that span all of it. The minutes must be in order."""
    found = np.zeros(len(minutes), np.int64)
    for waiver in waivers:
        part = slice(*np.searchsorted(minutes, [clock.up(waiver.start), clock.down(waiver.stop)]))
        found[part] = np.maximum(found[part], int(waiver.share * WHOLE))
    return found
