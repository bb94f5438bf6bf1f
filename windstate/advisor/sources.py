"""Where the live pages get their facts. A drill gives the same pages other facts, on a clock of its own."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

from django.db.models import QuerySet

from portal.accounts import gate
from portal.accounts.models import User
from portal.core.facts import ReserveSample
from portal.core.guidance import Guidance
from portal.core.minute_range import MinuteRange
from portal.core.tariff import Tariff
from portal.live import guidance
from portal.live.frames import Layered, Own
from portal.live.guidance import Charged
from portal.records import reports
from portal.records.models import Resource
from windstate.advisor import area, signals
from windstate.advisor.area import AreaView
from windstate.engine import queries
from windstate.rules.targets import Plant

Owed = dict[tuple[str, datetime], list[int]]  # the resources that have had to assert each ACK point since each time


class Source:
    """The stored records."""

    def areas(self, user: User, now: datetime) -> dict[bool, AreaView]:
        """Return the areas, keyed by whether a plant is simulated. The viewer's own area is the one under True."""
        found = queries.areas()
        real = area.current(found[False], now)
        follows_demo = found[True].simulated and area.sees_demo(user)
        return {False: real, True: area.current(found[True], now) if follows_demo else real}

    def samples(self, simulated: bool, start: datetime, stop: datetime) -> list[ReserveSample]:
        return queries.samples_between(simulated, start, stop)

    def resources(self, viewer: gate.Viewer, now: datetime) -> QuerySet[Resource]:
        return gate.visible(viewer, Resource).filter(Resource.held_at(now))

    def plants(self, rows: Iterable[Resource], frame: MinuteRange, tariff: Tariff) -> dict[Resource, Plant]:
        return queries.plants(rows, frame, tariff)

    def heard(self, pks: Collection[int], now: datetime, *, as_known: bool) -> dict[int, signals.Heard]:
        return signals.heard(now, as_known=as_known, resource__in=pks)

    def acks(self, pks: Collection[int], owed: Owed, start: datetime, stop: datetime) -> set[reports.Report]:
        """Return each point's last report and an owed ACK's changes, as a link repeats its points every few seconds."""
        found = set(reports.last_of_each("acks", pks, start, stop))
        for (point, since), plants in owed.items():
            found.update(reports.changes("acks", plants, since, stop, point))
        return found

    def guidance(self, plants: Mapping[Resource, Plant], now: datetime) -> dict[Resource, Guidance | None]:
        return guidance.for_each(plants, now)

    def charged(self, rows: Sequence[Resource], since: datetime, now: datetime) -> Charged:
        return guidance.charged(rows, since, now)


STORED = Source()
Build = Callable[..., Own]  # takes the viewer, the time, the source and the route's arguments
# A stage takes a Build, the viewer, the true time and the route's arguments. It returns None to leave the page alone.
Stage = Callable[[Build, User, datetime, dict[str, Any]], Own | None]
_stages: list[Stage] = []


def provide(stage: Stage) -> None:
    _stages.append(stage)


def staged(build: Build) -> Layered:
    """Make a live page's builder, which shows the stored records unless a drill has the viewer's screens."""
    return Layered(partial(_on_stage, build))


def _on_stage(build: Build, user: User, now: datetime, **arguments: Any) -> Own:
    found = next(filter(None, (stage(build, user, now, arguments) for stage in _stages)), None)
    own = found or build(user, now, STORED, **arguments)
    # A stream sends only what has changed, so a page learns that a drill is over only from these being there.
    return replace(own, parts={"drill": None, "region-drill": ""} | own.parts)
