"""A drill's facts at one instant, in the form in which the Advisor reads the stored ones."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property

from django.db.models import QuerySet

from portal.accounts import gate, installation
from portal.accounts.models import User
from portal.core import clock
from portal.core.facts import ReserveSample, ResourceKind
from portal.core.guidance import Guidance
from portal.core.minute_range import MinuteRange
from portal.core.tariff import INDEX_SERIES, Tariff
from portal.live import guidance
from portal.live.guidance import Charged, Prices
from portal.records import queries as records
from portal.records import reports
from portal.records.models import Resource
from windstate.advisor import area
from windstate.advisor.area import AreaView
from windstate.advisor.signals import Heard
from windstate.advisor.sources import Owed, Source
from windstate.drill import queries
from windstate.drill.models import Drill, Script
from windstate.drill.simulation import Simulation, habit_at
from windstate.engine import queries as engine
from windstate.engine.operations import as_event
from windstate.rules.sent import Told
from windstate.rules.targets import Plant


class Played(Source):
    """What both kinds of drill share. Guidance comes from the facts in hand, and never from a stored charge."""

    def __init__(self, drill: Drill, true_now: datetime) -> None:
        self.drill, self.now, self.tariff = drill, true_now + drill.offset, records.tariff()
        self.given: dict[int, Plant] = {}  # the plants that it has given out, by their rows' keys

    @cached_property
    def area(self) -> AreaView:
        raise NotImplementedError

    @cached_property
    def prices(self) -> Prices:
        return {}

    def cast(self) -> QuerySet[Resource]:
        """Return the customer's plants that take part. A page must use `resources` instead."""
        return queries.plants(self.drill.customer_id).filter(Resource.held_at(self.drill.opens_at))

    def areas(self, user: User, now: datetime) -> dict[bool, AreaView]:
        return {False: self.area, True: self.area}

    def resources(self, viewer: gate.Viewer, now: datetime) -> QuerySet[Resource]:
        return gate.visible(viewer, Resource).filter(pk__in=self.cast())

    def guidance(self, plants: Mapping[Resource, Plant], now: datetime) -> dict[Resource, Guidance | None]:
        return {row: self._guide(plant, now) for row, plant in plants.items()}

    def charged(self, rows: Sequence[Resource], since: datetime, now: datetime) -> Charged:
        """Return the last estimate of each plant whose orders have ended."""
        found = {}
        for row in rows:
            plant = self.given[row.pk]
            stop = max(order.stop for order in plant.orders)
            if stop <= now and (last := self._guide(plant, stop - stop.resolution)):
                found[row.pk] = {0: last.estimate}
        return found

    def _guide(self, plant: Plant, at: datetime) -> Guidance | None:
        given = plant.resource, plant.orders, plant.tags, plant.readings
        return guidance.from_facts(*given, self.tariff, at, self.prices)


class PastHour(Played):
    """The stored records, without whatever came later."""

    @cached_property
    def area(self) -> AreaView:
        drill = self.drill
        # The demo's plants followed the real area wherever it has samples.
        simulated = drill.customer.simulated and not engine.samples_between(False, drill.opens_at, drill.closes_at)
        view = area.past(simulated, self.now, self.tariff)
        return view if view.stale else replace(view, fresh_until=self.now + engine.LATEST_STALE)

    @cached_property
    def prices(self) -> Prices:
        hour, simulated = clock.hour_of(self.now), self.drill.customer.simulated
        start, stop = hour - queries.HOUR, hour + 4 * queries.HOUR
        indexes = self.tariff.during(INDEX_SERIES, clock.down(start), clock.down(stop))
        return {name: records.prices(name, start, stop, simulated=simulated) for name in indexes}

    def samples(self, simulated: bool, start: datetime, stop: datetime) -> list[ReserveSample]:
        return super().samples(simulated, start, self._so_far(stop))

    def plants(self, rows: Iterable[Resource], frame: MinuteRange, tariff: Tariff) -> dict[Resource, Plant]:
        found = {row: plant.as_known_at(self.now) for row, plant in super().plants(rows, frame, tariff).items()}
        self.given |= {row.pk: plant for row, plant in found.items()}
        return found

    def heard(self, pks: Collection[int], now: datetime, *, as_known: bool) -> dict[int, Heard]:
        return super().heard(pks, now, as_known=True)

    def acks(self, pks: Collection[int], owed: Owed, start: datetime, stop: datetime) -> set[reports.Report]:
        return super().acks(pks, owed, start, self._so_far(stop))

    def _so_far(self, stop: datetime) -> datetime:
        return min(stop, self.now + self.now.resolution)


class SimulatedHour(Played):
    @cached_property
    def simulation(self) -> Simulation:
        return Simulation(self.drill.script, self.now, self.tariff)

    @cached_property
    def places(self) -> dict[int, int]:
        """Number the plants by name, wind first, so that even a lone wind plant is the one that needs attention."""
        rows = sorted(self.cast(), key=lambda row: (row.kind != ResourceKind.WIND, row.name))
        return {row.pk: place for place, row in enumerate(rows)}

    @cached_property
    def area(self) -> AreaView:
        tracker, sample = self.simulation.tracker, self.simulation.samples[-1]
        events = [as_event(True, step) for step in self.simulation.steps]
        for event in events:
            event.announced_at = event.at
        state = tracker.state, tracker.state, tracker.entered_at
        view = AreaView(True, self.now, sample, *state, self.now + engine.LATEST_STALE, events, tracker.computed.runs)
        return replace(view, told=Told.exactly(view.state), heard_at=sample.at) if installation.is_own() else view

    def samples(self, simulated: bool, start: datetime, stop: datetime) -> list[ReserveSample]:
        return [sample for sample in self.simulation.samples if start <= sample.at < stop]

    def plants(self, rows: Iterable[Resource], frame: MinuteRange, tariff: Tariff) -> dict[Resource, Plant]:
        ours = (row for row in rows if row.pk in self.places)  # a group's other members take no part
        found = {row: self.simulation.plant(row.fact(), self.places[row.pk], frame) for row in ours}
        self.given |= {row.pk: plant for row, plant in found.items()}
        return found

    def heard(self, pks: Collection[int], now: datetime, *, as_known: bool) -> dict[int, Heard]:
        if not self.area.heard_at:
            return {}
        return {pk: Heard(self.simulation.signals(self.given[pk]), now, self.area.heard_at) for pk in pks}

    def acks(self, pks: Collection[int], owed: Owed, start: datetime, stop: datetime) -> set[reports.Report]:
        report = reports.tables()["acks"].report
        blank = report(**dict.fromkeys(report._fields))
        found = {blank._replace(resource_id=pk, at=self.simulation.samples[-1].at) for pk in pks}
        for (point, since), plants in owed.items():
            answers = ((pk, since + habit_at(self.places[pk]).acks_after) for pk in plants)
            found |= {blank._replace(resource_id=pk, at=at, **{point: True}) for pk, at in answers if at <= self.now}
        return found


def played(drill: Drill, true_now: datetime) -> Played:
    return (PastHour if drill.script == Script.PAST else SimulatedHour)(drill, true_now)
