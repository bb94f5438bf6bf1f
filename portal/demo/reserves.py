"""Simulated balancing reserves. An excursion is straight lines between (second, percent) points, DEC negative."""

import math
from collections.abc import Sequence

import numpy as np

from portal.core import clock
from portal.core.facts import ReserveSample
from portal.demo import fleet

Excursion = Sequence[tuple[int, int]]
WARNING: Excursion = ((0, 0), (240, -87), (420, -87), (600, 0))
LIMIT: Excursion = ((0, 0), (240, -87), (330, -87), (350, -94), (720, -94), (1080, -55), (1800, 0))
LIMIT_2: Excursion = ((0, 0), (240, -87), (330, -87), (350, -94), (700, -104), (1140, -104), (1500, -55), (2100, 0))
CURTAIL: Excursion = ((0, 0), (240, 87), (330, 87), (350, 94), (720, 94), (1080, 55), (1800, 0))
CURTAIL_2: Excursion = tuple((second, -percent) for second, percent in LIMIT_2)


def starting(excursion: Excursion, second: int) -> Excursion:
    return [(second + offset, percent) for offset, percent in excursion]


def welcome(second: int) -> Excursion:
    """Return an excursion that warns within a minute and limits within three, or on the hour if :50 is too near."""
    top = clock.ceil_to(second, 3600)
    held = (top if 0 < top - second < 13 * 60 else second + 130) + 180
    return [
        (second, 0),
        (second + 20, -87),
        (second + 85, -87),
        (second + 95, -94),
        (held, -94),
        (held + 300, -50),
        (held + 900, 0),
    ]


def hourly(second: int) -> Excursion:
    """Return the hour's excursion. Three hours out of four have something to watch."""
    hour = second // 3600
    return starting((LIMIT, CURTAIL_2, LIMIT_2, WARNING)[hour % 4], hour * 3600 + 600)


def percent(second: int, excursion: Excursion) -> float:
    pushed = float(np.interp(second, [at for at, _ in excursion], [share for _, share in excursion]))
    wander = 22 * math.sin(second / 1700) + 11 * math.sin(second / 410) + 4 * math.sin(second / 53)
    return pushed + wander * max(0, 1 - abs(pushed) / 85) + 0.8 * math.sin(second / 7)


def sample(second: int, excursion: Excursion) -> ReserveSample:
    share = percent(second, excursion) / 100
    kw = round(share * (fleet.INC_MAX_KW if share > 0 else fleet.DEC_MAX_KW) / 1000) * 1000
    return ReserveSample(clock.at_second(second), kw, fleet.INC_MAX_KW, fleet.DEC_MAX_KW, total_kw=kw)
