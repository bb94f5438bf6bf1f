"""Short ways to write reserves and wind plants. Both maxima are 1,000 MW, and DEC is negative."""

import json
from dataclasses import replace
from datetime import datetime, timedelta

from portal.core import clock, facts
from portal.core.minute_range import MinuteRange
from portal.core.tariff import Tariff
from tests.support import make
from tests.support.cases import ROOT
from windstate.rules.targets import Plant

CASES = ROOT / "tests" / "cases" / "windstate"
NAMES = sorted(path.name for path in CASES.iterdir())


def expected(folder):
    changes = json.loads((folder / "expected.json").read_text())["changes"]
    return [(datetime.fromisoformat(each["time"]), each["state"]) for each in changes]


def sample(at, percent, state=None):
    return facts.ReserveSample(
        make.at(at) if isinstance(at, str) else at, make.kw(percent) * 10, 10**6, 10**6, state=state
    )


def samples(*spans, step=10):
    """From (first, last, percent) spans, both ends included. A fourth value is the control system's state."""
    return [
        sample(make.at(first) + timedelta(seconds=seconds), *values)
        for first, last, *values in spans
        for seconds in range(0, (make.at(last) - make.at(first)) // clock.SECOND + 1, step)
    ]


def resource(name="RIDGE", customer="Ridge Wind LLC", link="iccp", inc=10, dec=20, group=""):
    more = {"inc_allocation_kw": make.kw(inc), "dec_allocation_kw": make.kw(dec), "group": group}
    return replace(make.resource(name, customer), link=facts.Link(link), **more)


def schedule(name="RIDGE", mw=100, *more, series=1):
    return make.tag(make.step("10:00", "20:00", mw), *more, tag_id=f"BPAT_{name}_000000{series}_PACW", resource=name)


def plant(name="RIDGE", scheduled=100, generation=None, tags=None, group="", **more):
    readings = make.readings(("12:00", "15:00", generation)) if generation is not None else make.readings()
    frame = MinuteRange(clock.down(make.at("12:00")), clock.down(make.at("15:00")))
    return Plant(
        resource(name, group=group), frame, Tariff(), tags or [schedule(name, scheduled)], readings=readings, **more
    )


def timed(changes):
    return [(clock.wall(each.at, "%H:%M:%S"), each.state) for each in changes]
