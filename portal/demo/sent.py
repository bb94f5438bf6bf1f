"""What a simulated control system sends each plant, for the demo of a customer's own copy."""

from collections.abc import Iterator
from typing import Any

from portal.core import clock
from portal.core.facts import Link, Resource, Signal
from portal.demo import fleet, reserves

STEP, HOLD, LEVEL_LASTS = 10, 30, 600  # seconds


def states(hour: int, excursion: reserves.Excursion) -> Iterator[tuple[int, int]]:
    """Yield each tenth second of the hour that starts at that second, with its state. It follows DSO 216 roughly."""
    state = entered = 0
    for second in range(hour, hour + 3600, STEP):
        lately = [reserves.percent(at, excursion) for at in range(second - HOLD, second + 1, STEP)]
        held, sign, minute = min(map(abs, lately)), 1 if lately[-1] > 0 else -1, second % 3600 // 60
        may_rise = minute < (45 if sign > 0 else 50)
        if abs(state) < 2:
            state, entered = sign * (2 if held > 90 and may_rise else 1 if held > 85 else 0), second
        elif state > 0 and minute >= 50:
            state = 0
        elif abs(state) == 2 and held > 100 and may_rise and second - entered >= LEVEL_LASTS:
            state += sign
        yield second, state


def signal(resource: Resource, second: int, state: int, scheduled_kw: int) -> Signal | None:
    """Return the points that the plant's link carries, if it has one."""
    allocation = resource.dec_allocation_kw or 0
    target = scheduled_kw + (allocation if state != -3 else 0) + fleet.DEC_BOUGHT_KW.get(resource.name, 0)
    iccp = {"state": state, "dec_target_kw": target, "dec_allocation_kw": allocation}
    points: dict[Link | None, dict[str, Any]] = {
        Link.ICCP: iccp,
        Link.GENICCP: iccp,
        Link.D20: {"warning": abs(state) == 1, "level1": state == -2, "level2": state == -3, "dec_target_kw": target},
        Link.BETAC: {"limit": state <= -2},
    }
    return Signal(resource.name, clock.at_second(second), **points[resource.link]) if resource.link in points else None
