"""The demo's invented customers and resources, and the wind that they schedule."""

import math
import zlib

from portal.core import clock
from portal.core.facts import Link, Resource, ResourceKind

BASALT, SAGE, LARCH = "Basalt Wind (simulated)", "Sagebrush Power (simulated)", "Larch Pulp (simulated)"
JUNIPER, ASPEN = "Juniper Renewables (simulated)", "Aspen Energy (simulated)"
NETTED, CSGI = "SAGE-NET", "GORGE-CSGI"  # one customer's netted plants, and two customers' CSGI group


def _wind(name: str, customer: str, mw: int, link: Link, group: str = "") -> Resource:
    return Resource(name, customer, ResourceKind.WIND, mw * 1000, link, mw * 90, mw * 110, group)


RESOURCES = {
    resource.name: resource
    for resource in (
        _wind("BASALT-1", BASALT, 200, Link.ICCP),
        _wind("BASALT-2", BASALT, 100, Link.D20),
        _wind("BASALT-3", BASALT, 80, Link.GENICCP, CSGI),
        _wind("SAGE-WIND", SAGE, 150, Link.ICCP, NETTED),
        _wind("SAGE-WIND-2", SAGE, 60, Link.D20, NETTED),
        _wind("JUNIPER-1", JUNIPER, 120, Link.GENICCP, CSGI),
        _wind("JUNIPER-2", JUNIPER, 50, Link.BETAC),
        _wind("JUNIPER-3", JUNIPER, 20, Link.WEB),
        _wind("ASPEN-1", ASPEN, 250, Link.ICCP),
        _wind("ASPEN-2", ASPEN, 70, Link.BETAC),
        Resource("SAGE-GAS", SAGE, ResourceKind.GENERATOR, 250_000),
        Resource("LARCH-MILL", LARCH, ResourceKind.LOAD, 60_000),
    )
}
INC_MAX_KW, DEC_MAX_KW = 850_000, 1_050_000
DEC_BOUGHT_KW = {"BASALT-1": 4_000}  # of Supplemental Service


def seed_of(resource: Resource) -> int:
    return zlib.crc32(resource.name.encode())


def scheduled_kw(resource: Resource, minute: int) -> int:
    """Return the hour's schedule, a whole number of MW. It never varies, so a resend changes nothing."""
    hour, phase = minute // clock.HOUR, seed_of(resource) % 100 / 50
    weather = 0.6 * math.sin(hour / 9 + phase) + 0.4 * math.sin(hour / 3.7 + 3 * phase)
    middle, swing = (48, 20) if resource.kind is ResourceKind.WIND else (70, 4)
    return int((resource.capacity_kw or 0) * (middle + swing * weather) / 100_000) * 1000


def tag_id(resource: Resource, minute: int, series: int = 0) -> str:
    """Return the id of that day's tag. Each day has a new one, as is usual."""
    number = seed_of(resource) % 900 + 100
    return f"BPAT_SIM{resource.name[:4]}_{number}{series}{minute // clock.DAY % 1000:03}_PACW"
