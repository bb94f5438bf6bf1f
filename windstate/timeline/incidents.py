"""What has a timeline: a spell of Warnings and Levels with its OCBR orders, or any other episode at one plant.

Pages call each of these an event. The engine's `Event` is only one change of state.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock, episodes, units
from portal.core.facts import Cause, OrderKind
from portal.records.models import Order, Resource
from windstate.timeline import states
from windstate.timeline.states import CARRY_OVER, HOUR, Held

LOOK_BACK = timedelta(days=31)
_KINDS: dict[str, str] = {
    OrderKind.CURTAILMENT: "Curtailment",
    OrderKind.LIMIT: "Limit",
    OrderKind.REDISPATCH_DOWN: "Redispatch down",
    OrderKind.REDISPATCH_UP: "Redispatch up",
    OrderKind.LOAD_SHED: "Load shed",
}


@dataclass(slots=True)
class Incident:
    start: datetime
    stop: datetime  # for one that is not over, the furthest that it is known to reach
    simulated: bool
    plant: Resource | None = None  # None: it is a wind event
    states: list[Held] = field(default_factory=list)  # a wind event's Warnings and Levels
    orders: list[Order] = field(default_factory=list)

    @property
    def worst(self) -> Held | None:
        """The state that names a wind event. A Limit comes before a Curtail level, as it is the one that costs."""
        return max(self.states, key=lambda each: (each.told.state.is_limit, abs(each.told.state)), default=None)

    @property
    def title(self) -> str:
        if self.worst:
            return self.worst.label
        first, *others = dict.fromkeys(_KINDS[order.kind] for order in self.orders)
        return f"{' and '.join([first, *map(str.lower, others)])} at {self.plant}"

    @property
    def ordered(self) -> str:
        names = sorted({order.resource.name for order in self.orders})
        if not names:
            return "None is stored"
        return f"{len(self.orders):,} at {', '.join(names) if len(names) <= 3 else units.counted(len(names), 'plant')}"


def orders(user: User, plants: Sequence[Resource], start: datetime, stop: datetime, now: datetime) -> list[Order]:
    """Return the plants' orders that run in a span and were given by `now`, each with its plant."""
    rows = gate.visible(user, Order).filter(resource__in=plants, stop_at__gt=start, start_at__lt=stop)
    found, by_id = list(rows.filter(issued_at__lte=now).order_by("start_at", "pk")), {each.pk: each for each in plants}
    for order in found:
        order.resource = by_id[order.resource_id]
    return found


def by_episode(every: Iterable[Order]) -> Iterator[list[Order]]:
    """Group orders as their charges do."""
    by_plant: dict[int, dict[str, Order]] = defaultdict(dict)
    for order in every:
        by_plant[order.resource_id][order.name] = order
    for its in by_plant.values():
        for names in episodes.group((order.start_at, order.stop_at, name) for name, order in its.items()):
            yield [its[name] for name in names]


def between(user: User, plants: Sequence[Resource], start: datetime, stop: datetime, now: datetime) -> list[Incident]:
    """Return, whole, the incidents that had begun by `now` and that overlap a span, earliest first."""
    margin = 4 * HOUR
    while True:
        first, last = start - margin, min(stop, now) + margin
        every = _gathered(states.held(user, plants, first, min(last, now)), orders(user, plants, first, last, now))
        found = [each for each in every if each.start < stop and each.start <= now and each.stop > start]
        # One that comes near an edge of what was read may go on beyond it.
        if not any(each.start < first + HOUR or min(each.stop, now) > last - HOUR for each in found):
            return sorted(found, key=lambda each: each.start)
        margin *= 8


def at_or_before(
    user: User, plants: Sequence[Resource], at: datetime, now: datetime, *, prefer_wind: bool
) -> Incident | None:
    """Return the latest incident to have begun among those in progress at an instant, or else in the month before."""
    stop = at + clock.SECOND  # a link may leave out the fraction of a second
    found = between(user, plants, at, stop, now) or between(user, plants, at - LOOK_BACK, stop, now)
    return max(found, key=lambda each: (each.start, prefer_wind != bool(each.plant)), default=None)


def _gathered(held: list[Held], every: list[Order]) -> list[Incident]:
    spells: list[Incident] = []
    for each in sorted((each for each in held if each.told.state), key=lambda each: (each.simulated, each.at)):
        if not spells or spells[-1].simulated != each.simulated or each.at > spells[-1].stop + CARRY_OVER:
            spells.append(Incident(each.at, each.until, each.simulated))
        spells[-1].states.append(each)
        spells[-1].stop = max(spells[-1].stop, each.until)
    others = []
    for its in by_episode(every):
        plant, start, stop = its[0].resource, its[0].start_at, max(order.stop_at for order in its)
        if all(order.cause == Cause.OCBR for order in its) and (spell := _cause(spells, plant, start, stop)):
            spell.orders += its
        else:
            others.append(Incident(start, stop, plant.customer.simulated, plant, orders=its))
    for spell in spells:
        spell.stop = max([spell.stop, *(order.stop_at for order in spell.orders)])
    return spells + others


def _cause(spells: list[Incident], plant: Resource, start: datetime, stop: datetime) -> Incident | None:
    """Return the wind event in which an episode began. An order's first minute can start just before its state."""
    near = (each for each in spells if each.start < min(start + clock.MINUTE, stop) and start < each.stop)
    return next((each for each in near if any(state.covers(plant) for state in each.states)), None)
