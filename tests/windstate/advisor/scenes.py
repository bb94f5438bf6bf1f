"""A control room of twelve plants, taken through each state that its screens can show."""

from dataclasses import replace

from portal.core import facts
from tests.support import make, wind
from tests.support.make import readings

NAMES = ["RIDGE", "BASALT-1", "BASALT-2", "JUNIPER-1", "JUNIPER-2", "LARCH", *(f"SAGE-{n}" for n in range(1, 7))]
GROUP = "JUNIPER"


def meter(area, name, start, *mw):
    """Post one reading a minute from 13:`start`."""
    spans = ((f"13:{minute:02}", f"13:{minute + 1:02}", each) for minute, each in enumerate(mw, start))
    area.post(meter=readings(*spans), of=name)


def everyone(area, first, last, mw, but=()):
    found = {(name, facts.MeterSource.BPA): readings((first, last, mw)) for name in NAMES if name not in but}
    area.store(facts.Dataset(meter=found))


def calm(area):
    plants = [wind.resource(name, group=GROUP * name.startswith(GROUP)) for name in NAMES]
    plants[5] = replace(plants[5], link=facts.Link.WEB)
    bought = facts.Supplemental("", GROUP, facts.Direction.DEC, make.at("13:00"), make.at("14:00"), 9_000)
    area.post(*plants, *(wind.schedule(name, 41.737) for name in NAMES), supplemental=[bought], now="13:03")
    everyone(area, "12:30", "13:03", 44.219)
    area.feed(("13:02:30", "13:03", 12))


def warning(area):
    area.at("13:04")
    meter(area, "RIDGE", 3, 92.46)
    area.feed(("13:03:30", "13:04", -87))


def limit(area):
    """RIDGE is too slow, BASALT-1 is on course, BASALT-2 does nothing, and LARCH's meter has stopped."""
    area.feed(("13:04:30", "13:05", -95))
    area.at("13:10")
    moving = {
        "RIDGE": (92.46, 92.1, 90.2, 88.3, 86.1, 84.137),
        "BASALT-1": (90, 90, 84, 78, 72, 66),
        "BASALT-2": (74.5,) * 6,
    }
    everyone(area, "13:03", "13:10", 44.219, but=[*moving, "LARCH"])
    for name, mw in moving.items():
        meter(area, name, 4, *mw)
    area.post(acks=[facts.Ack(name, make.at("13:06"), level1=True) for name in NAMES if name not in ("RIDGE", "LARCH")])
    area.feed(("13:09:30", "13:10", -95))


def window(area):
    area.at("13:20")
    everyone(area, "13:10", "13:20", 44.219, but=["RIDGE", "LARCH"])
    meter(area, "RIDGE", 10, *[80.537] * 10)
    area.feed(("13:19:30", "13:20", -95))


def lost(area):
    area.at("13:23")


def curtail(area):
    area.at("13:25")
    everyone(area, "13:20", "13:25", 20.219)
    area.feed(("13:25", "13:25:30", 95))
    tag = wind.schedule().tag_id
    area.post(make.curtailment("C1", "13:25", ("13:26", "15:00", 15.05), tag_id=tag))


def no_target(area):
    area.at("14:05")
    area.post(wind.resource("BARE"))
    everyone(area, "14:00", "14:05", 44.219)
    area.feed(("14:05", "14:05:30", -101), ("14:15:30", "14:16", -101))


SCENES = [calm, warning, limit, window, lost, curtail, no_target]
