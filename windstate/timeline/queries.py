"""An incident's timeline, the list of incidents, and a shift's summary. The plants have come through the gate."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import chain
from operator import attrgetter

from django.db.models import Q

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.core.facts import LONGEST_ORDER, ResourceKind
from portal.core.outcomes import Answer, Cost, Outcome
from portal.live import outcomes
from portal.notes.models import Note
from portal.records import queries as records
from portal.records.models import Order, Resource
from windstate.advisor import area, frames
from windstate.advisor.area import AreaView
from windstate.timeline import incidents, states, totals
from windstate.timeline.entries import Entry, Kind
from windstate.timeline.incidents import Incident
from windstate.timeline.lines import orders as order_lines
from windstate.timeline.lines import people, wind
from windstate.timeline.totals import Ledger, Total

# A note of what led to an incident, or of the call that followed it, belongs on its timeline.
NOTE_MARGIN = timedelta(minutes=30)
SUMMED_UP = (Kind.ORDER, Kind.ALERT, Kind.SEEN, Kind.ACK, Kind.LEVEL)


@dataclass(frozen=True, slots=True)
class PlantSummary:
    plant: Resource
    worst: dict[str, Entry]  # of each kind that is SUMMED_UP, by its name. Among equals, it is the first
    total: Total


@dataclass(frozen=True, slots=True)
class Timeline:
    incident: Incident
    entries: list[Entry]
    plants: list[PlantSummary]
    total: Total
    missed: int  # the orders that were not met in time
    is_behind: bool


@dataclass(frozen=True, slots=True)
class Shift:
    start: datetime
    stop: datetime
    incidents: list[tuple[Incident, Total]]
    entries: list[Entry]
    notes: list[Note]
    total: Total  # of the intervals that start in it
    missed: int
    unknown: list[clock.Span]  # the hours whose wind state is not known
    area: AreaView | None  # at its end. None: there is no wind plant
    standing: list[Entry]
    is_behind: bool


def plants(user: User) -> list[Resource]:
    """Return the user's resources, with a row for each time that one was theirs."""
    return list(gate.visible(user, Resource).select_related("customer").order_by("name", "pk"))


def costed(
    user: User, its: Sequence[Resource], some: Sequence[Incident], now: datetime
) -> list[tuple[Incident, Total]]:
    if not some:
        return []
    span = min(each.start for each in some), max(each.stop for each in some)
    ledger = Ledger(user, its, [order for each in some for order in each.orders], span, now)
    return [(each, ledger.total(each.orders, [] if each.plant else its, (each.start, each.stop))) for each in some]


def timeline(user: User, its: Sequence[Resource], incident: Incident, now: datetime) -> Timeline:
    start, stop = incident.start, min(incident.stop, now)
    if incident.plant:
        its = [incident.plant]
    else:
        its = [plant for plant in its if any(each.covers(plant) for each in incident.states)]
    ledger = Ledger(user, its, incident.orders, (start, incident.stop), now)
    judged = _judged(user, incident.orders, now)
    held = [
        each
        for each in states.held(
            user, its, start, min(stop + states.HOUR, now)
        )  # a later state says when the last ended
        if each.until > start and each.at <= stop and (incident.plant or each.simulated == incident.simulated)
    ]
    entries = _in_order(
        wind.changes(held, stop),
        wind.acks(its, [each for each in held if each.at < incident.stop], now),
        _of_orders(incident.orders, judged, ledger, now),
        *(order_lines.charged(_name(its, each), each.intervals, now) for each in judged),
        people.alerts(people.alerts_during(user, its, incident, stop), now),
        people.notes(people.notes_of(user, its, start - NOTE_MARGIN, stop + NOTE_MARGIN)),
    )
    whole = start, incident.stop
    return Timeline(
        incident=incident,
        entries=entries,
        plants=list(_summaries(its, incident, entries, ledger)),
        total=ledger.total(incident.orders, its, whole),
        missed=_missed(judged, incident.orders),
        is_behind=ledger.is_behind,
    )


def shift(user: User, its: Sequence[Resource], start: datetime, stop: datetime, now: datetime) -> Shift:
    """Sum up the time from `start` until `stop`, which is not after `now`."""
    every = incidents.orders(user, its, start - start.resolution, stop + LONGEST_ORDER, stop)
    orders = [order for order in every if order.fact("").given_at <= stop]
    ran = [order for order in orders if order.start_at < stop and order.stop_at > start]
    ledger, judged = Ledger(user, its, orders, (start, stop), now), _judged(user, orders, now)
    intervals = [(_name(its, each), _starting(each.intervals, start, stop)) for each in judged]
    held, notes = (
        states.held(user, its, start, stop),
        people.notes_of(user, its, start, stop + (stop == now) * clock.SECOND),
    )
    standing_then = Q(ended_at=None) | Q(ended_at__gte=start) | Q(seen_at__gte=start)
    found = _in_order(
        wind.changes(held, stop),
        wind.acks(its, held, stop),
        _of_orders(orders, judged, ledger, stop),
        people.alerts(people.alerts_of(user, its).filter(standing_then, raised_at__lte=stop), stop),
    )
    costs = (order_lines.charged(name, part, now) for name, part in intervals)
    return Shift(
        start=start,
        stop=stop,
        incidents=costed(user, its, incidents.between(user, its, start, stop, now), now),
        entries=_in_order((each for each in found if start <= each.at <= stop), *costs),
        notes=notes,
        total=ledger.total(ran, its, (start, stop), (each for _, part in intervals for each in part)),
        missed=_missed(judged, ran),
        unknown=states.unknown(user, its, start, stop),
        area=_area(user, its, stop, now),
        standing=sorted([*_in_force(orders, stop), *(each for each in found if each.stands)], key=attrgetter("plant")),
        is_behind=ledger.is_behind,
    )


def _judged(user: User, orders: Sequence[Order], now: datetime) -> list[Outcome]:
    names = {(order.resource_id, order.name) for order in orders}
    found = outcomes.source().outcomes(user, totals.as_rows(orders), now)
    return [each for each in found if any((each.resource_id, r.order.order_id) in names for r in each.responses)]


def _of_orders(orders: Sequence[Order], judged: list[Outcome], ledger: Ledger, now: datetime) -> Iterator[Entry]:
    responses = {(each.resource_id, r.order.order_id): r for each in judged for r in each.responses}
    yield from order_lines.given(orders, responses, now)
    for plant, start, stop in ledger.untargeted:
        detail = f"It gives no order, so the time until {clock.time_text(stop)} is not judged."
        yield Entry(
            start, Kind.ORDER, plant.name, "A Limit with no target", detail, "caution", stands=start <= now < stop
        )


def _missed(judged: list[Outcome], orders: Sequence[Order]) -> int:
    missed = {
        (e.resource_id, r.order.order_id)
        for e in judged
        for r in e.responses
        if r.answer in (Answer.LATE, Answer.NEVER)
    }
    return sum((order.resource_id, order.name) in missed for order in orders)


def _name(its: Sequence[Resource], outcome: Outcome) -> str:
    return next(plant.name for plant in its if plant.pk == outcome.resource_id)


def _starting(intervals: Iterable[Cost], start: datetime, stop: datetime) -> list[Cost]:
    return [each for each in intervals if start <= each.start < stop]


def _in_order(*sources: Iterable[Entry]) -> list[Entry]:
    """Merge the sources by time. Orders that overlap can say the same thing, which is then said once."""
    return sorted(dict.fromkeys(chain(*sources)), key=lambda each: each.place)


def _summaries(
    its: Sequence[Resource], incident: Incident, entries: list[Entry], ledger: Ledger
) -> Iterator[PlantSummary]:
    worst: dict[str, dict[str, Entry]] = defaultdict(dict)
    for each in sorted((each for each in entries if each.kind in SUMMED_UP), key=lambda each: each.severity):
        worst[each.plant].setdefault(each.kind.name, each)
    orders = defaultdict(list)
    for order in incident.orders:
        orders[order.resource_id].append(order)
    found = (
        PlantSummary(plant, worst[plant.name], ledger.total(orders[plant.pk], [plant], (incident.start, incident.stop)))
        for plant in its
        if plant.name in worst
    )
    yield from sorted(found, key=lambda each: -each.total.amount)


def _in_force(orders: Iterable[Order], at: datetime) -> Iterator[Entry]:
    for order in (order for order in orders if order.stop_at > at):
        until = "it is released" if order.is_open else clock.time_near_text(order.stop_at, at)
        given_at, detail = order.fact("").given_at, f"Order {order.name}, until {until}."
        yield Entry(given_at, Kind.ORDER, order.resource.name, order_lines.asks(order, at), detail, stands=True)


def _area(user: User, its: Sequence[Resource], at: datetime, now: datetime) -> AreaView | None:
    if not any(plant.kind == ResourceKind.WIND for plant in its):
        return None
    live = frames.current_areas(user, now)[True]
    return live if at == now else area.past(live.simulated, at, records.tariff())
