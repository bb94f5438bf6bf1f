"""Plants as their own people, and staff, see them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from decimal import Decimal

from django.db.models import Q

from portal.accounts import gate, installation
from portal.core import clock, facts
from portal.core.facts import Direction, Link
from portal.core.guidance import LEAD as LEAD
from portal.core.guidance import Guidance, Instruction
from portal.core.minute_range import MinuteRange
from portal.core.projection import Projection
from portal.core.tariff import Tariff
from portal.records.models import Allocation, Resource
from portal.records.queries import CLOCK_SKEW
from windstate.advisor.area import AreaView
from windstate.advisor.signals import Heard
from windstate.advisor.sources import STORED, Source
from windstate.engine import queries
from windstate.engine.models import Event, FrozenTarget
from windstate.rules import echoes, limits, links, prospect, targets
from windstate.rules.links import AckState, AckStatus
from windstate.rules.prospect import Prospect
from windstate.rules.sent import POWERS, Difference, differences
from windstate.rules.states import State
from windstate.rules.targets import Plant, Reading, Target

_ACK_FIELDS = [field.name for field in fields(facts.Ack)][1:]


@dataclass(slots=True)
class PlantView:
    row: Resource
    plant: Plant
    area: AreaView
    members: Sequence[Plant] = ()  # those that share its target, whoever owns them. Only its own part may be shown
    # The plants whose live values its default targets follow. Another customer's would give its meter away.
    pool: Sequence[Plant] = ()
    sees_group: bool = False
    dec: Target | None = None
    inc: Target | None = None
    frozen_at: datetime | None = None
    cuts: dict[str, int] = field(default_factory=dict)  # still expected under this hour's last Curtail level
    acks: dict[int, AckState] = field(default_factory=dict)
    reported_at: datetime | None = None
    mismatches: list[echoes.Mismatch] = field(default_factory=list)
    guidance: Guidance | None = None
    cut_kw: int = 0  # how much of the expected cut has come
    shares: dict[str, int] = field(default_factory=dict)  # of the group's DEC target, if the viewer sees every member
    # Why a target is not known. Another customer's member is never named.
    dec_lacks: list[str] = field(default_factory=list)
    inc_lacks: list[str] = field(default_factory=list)
    unknown_from: datetime | None = None  # under a Limit, the first minute from now whose DEC target is not known
    penalties: Decimal | None = None  # so far, of the orders that ran in this hour or ended at its start
    heard: Heard | None = None
    sent: dict[str, int] = field(default_factory=dict)  # in an own copy, the points that are shown as they were sent
    unsent_kw: int | None = None  # our own DEC target, under a Limit that came with none
    differences: list[Difference] = field(default_factory=list)
    prospect: Prospect | None = None  # in a Warning

    @property
    def link(self) -> Link:
        return self.plant.resource.link or Link.WEB

    @property
    def link_name(self) -> str:
        return links.NAMES[self.link]

    @property
    def group(self) -> str:
        return self.plant.group(self.area.now) if self.pool else ""

    @property
    def place(self) -> int:
        return [plant.resource.name for plant in self.pool].index(self.row.name)

    @property
    def shows_share(self) -> bool:
        return len(self.pool) == len(self.members)

    def default_dec(self, at: datetime, metered_at: datetime | None = None) -> int | None:
        state = self.area.state_at(at)
        if state.is_limit and not targets.is_known(self.members, Direction.DEC, state, at):
            return None
        return limits.opening(self.pool, state, at, metered_at)[self.place]

    @property
    def has_no_target(self) -> bool:
        """Return whether a Limit is on and Touchline does not know the plant's target."""
        return self.unknown_from is not None and self.unknown_from <= self.area.now

    @property
    def reading(self) -> Reading | None:
        return self.plant.last_reading(self.area.now)

    @property
    def generation(self) -> int | None:
        return self.plant.generation(self.area.now)

    @property
    def scheduled(self) -> int | None:
        return self.plant.known_schedule(self.area.now)

    @property
    def allocations(self) -> dict[str, int | None]:
        now = self.area.now
        return {each: self.sent.get(f"{each}_allocation_kw", self.plant.allocation(each, now)) for each in Direction}

    @property
    def is_silent(self) -> bool:
        """Return whether a Limit would give this wind plant no order here, because its signals are not arriving."""
        return bool(self.pool) and installation.is_own() and not (self.heard and self.heard.is_fresh)

    @property
    def other_state(self) -> str:
        """Name the state that the plant is being sent, if it is not the area's."""
        told = self.heard.told if self.heard and self.heard.is_fresh and not self.area.stale else None
        return told.label if told and told.fits.isdisjoint(self.area.shown.fits) else ""

    @property
    def bought(self) -> dict[str, int]:
        return {each: self.plant.bought(each, self.area.now) for each in Direction}

    @property
    def active_ack(self) -> AckState:
        return self.acks[2] if self.acks[2].since else self.acks[1]

    @property
    def instruction(self) -> Instruction | None:
        return next(iter(self.guidance.instructions), None) if self.guidance else None

    @property
    def is_under_order(self) -> bool:
        """Return whether an order asks for action now. One for later does so from ten minutes before it starts."""
        return bool(self.instruction and self.instruction.is_due(self.area.now))

    @property
    def projection(self) -> Projection | None:
        return self.guidance.projection if self.guidance else None

    @property
    def over_enforced_kw(self) -> int:
        """Return the kW above an earlier order's level, which is charged during a lower one's response time."""
        enforced = self.guidance.enforced_kw if self.guidance else None
        return max((self.generation or 0) - enforced, 0) if enforced is not None else 0

    @property
    def wrong_side_kw(self) -> int | None:
        """Return how far generation is on the wrong side of the instruction. Zero or less complies."""
        if not (self.instruction and self.is_under_order) or self.generation is None:
            return None
        return (self.generation - self.instruction.kw) * (-1 if self.instruction.is_floor else 1)


def views(
    viewer: gate.Viewer,
    areas: dict[bool, AreaView],
    tariff: Tariff,
    *,
    name: str | None = None,
    as_known: bool = False,
    source: Source = STORED,
) -> list[PlantView]:
    """Return the viewer's resources, or the one named, at the areas' instant.

    `areas` is keyed by whether a plant is simulated. `as_known` leaves out what came later, for a replay.
    """
    now = areas[False].now
    visible = list(source.resources(viewer, now).select_related("customer").order_by("name"))
    shown = [row for row in visible if name in (None, row.name)]
    return of_rows(shown, {row.name for row in visible}, areas, tariff, as_known=as_known, source=source)


def of_rows(
    shown: list[Resource],
    names: set[str],
    areas: dict[bool, AreaView],
    tariff: Tariff,
    *,
    as_known: bool = False,
    source: Source = STORED,
) -> list[PlantView]:
    """Do as `views` does for resources that have passed the gate. Only the plants in `names` may be named."""
    now = areas[False].now
    hour = queries.hour_frame(now)
    plants = source.plants(
        _with_groups(shown, now), MinuteRange(hour.start - clock.HOUR, hour.stop + 3 * clock.HOUR), tariff
    )
    if as_known:
        plants = {row: plant.as_known_at(now) for row, plant in plants.items()}
    found = {row.name: PlantView(row, plants[row], areas[row.customer.simulated]) for row in shown}
    for pool in queries.pools(plants, now):
        _add_targets(pool, found, names)
    wind = [view for view in found.values() if view.pool]
    _add_frozen(wind, names)
    heard = source.heard([view.row.pk for view in wind], now, as_known=as_known)
    for view in wind:
        _add_signals(view, heard.get(view.row.pk))
    _add_reports(wind, as_known, source)
    if not as_known:
        _add_guidance(list(found.values()), source, now)
        _add_prospects(wind, source)
    return list(found.values())


def _add_prospects(wind: list[PlantView], source: Source) -> None:
    drifts = {}
    for view in wind:
        area, direction = view.area, view.area.state.direction
        if area.stale or area.state not in (State.LIMIT_WARNING, State.CURTAIL_WARNING):
            continue
        if area.simulated not in drifts:
            at = area.sample.at if area.sample else area.now
            samples = source.samples(area.simulated, at - prospect.DRIFT_SPAN, at + at.resolution)
            drifts[area.simulated] = prospect.drift(samples if area.sample else (), direction)
        target, kw = (view.dec, view.generation) if direction is Direction.DEC else (view.inc, view.scheduled)
        view.prospect = Prospect(direction, target.share_kw if target else None, kw, drifts[area.simulated])


def _add_guidance(shown: list[PlantView], source: Source, now: datetime) -> None:
    # Most Limits end at the top of the hour, so an order that ended just then still counts.
    since = clock.hour_of(now)
    ordered = [view for view in shown if any(order.stop >= since for order in view.plant.orders)]
    charged = source.charged([view.row for view in ordered], since, now)
    standing = {view.row: view.plant for view in ordered if any(order.stop > now for order in view.plant.orders)}
    guided = source.guidance(standing, now)
    for view in ordered:
        amounts = charged.get(view.row.pk, {})
        view.guidance = guided.get(view.row)
        if view.guidance:  # its estimate is newer than its stored charge, if it has one yet
            amounts[view.guidance.charge_id or 0] = view.guidance.estimate
        view.penalties = sum(amounts.values(), Decimal("0.00")) if amounts else None


def _with_groups(shown: list[Resource], at: datetime) -> set[Resource]:
    """Return those resources, with every plant that has ever been in one of their groups."""
    dated = Allocation.objects.filter(resource__in=shown).values_list("group", flat=True).distinct()
    groups = {name for name in (*dated, *(row.group for row in shown)) if name}
    if not groups:
        return set(shown)
    members = Q(group__in=groups) | Q(pk__in=Allocation.objects.filter(group__in=groups).values("resource"))
    return {*shown, *queries.wind_plants(at).filter(members)}


def _add_targets(pool: list[Plant], found: dict[str, PlantView], visible: set[str]) -> None:
    members = {index: found[plant.resource.name] for index, plant in enumerate(pool) if plant.resource.name in found}
    if not members:
        return
    area = next(iter(members.values())).area
    state = area.state_at(area.now)
    decs, incs = targets.dec_targets(pool, state, area.now), targets.inc_targets(pool, state, area.now)
    gaps = (spans[0][0] for plant in pool for spans in limits.missing(plant, state, area.now).values())
    unknown_from = min(gaps, default=None) if state.is_limit else None
    for index, view in members.items():
        view.members, view.sees_group = pool, all(plant.resource.name in visible for plant in pool)
        view.pool = pool if len({plant.resource.customer for plant in pool}) == 1 else [view.plant.alone()]
        if view.sees_group and decs and len(pool) > 1:
            view.shares = {plant.resource.name: target.share_kw for plant, target in zip(pool, decs, strict=True)}
        # Under a Limit the target is what was ordered, until a new order changes it.
        ordered = limits.level_in(limits.latest(view.plant.orders, area.now), area.now) if state.is_limit else None
        if (level := view.default_dec(area.now) if ordered is None else ordered) is not None:
            view.dec = Target(decs[index].kw if decs else 0, level)
        if own := targets.inc_targets(view.pool, state, area.now):
            view.inc = Target(incs[index].kw if incs else 0, own[view.place].share_kw)
        view.unknown_from = unknown_from
        view.dec_lacks = _lacks(view, pool, Direction.DEC, state, max(unknown_from or area.now, area.now), visible)
        view.inc_lacks = [] if view.inc else _lacks(view, view.pool, Direction.INC, state, area.now, visible)


def _lacks(
    view: PlantView, pool: Sequence[Plant], direction: Direction, state: State, at: datetime, visible: set[str]
) -> list[str]:
    found = [(plant.resource.name, name) for plant in pool for name in plant.lacks(direction, at, state)]
    named = [f"{plant} has no {name}" for plant, name in found if plant in visible]
    # Of another customer's member, say only that it keeps a Level state from setting the target.
    bites = found and state.is_level and state.direction is direction
    return named or ([f"Another member of {view.group} has data missing"] if bites else [])


def _add_signals(view: PlantView, heard: Heard | None) -> None:
    """Compare what the plant was sent with what we compute. In an own copy, then show it in place of ours."""
    view.heard, now = heard, view.area.now
    if heard and heard.is_fresh:
        # How BPA shares a group's target is not known, so our ruling on that is no cross-check.
        ours = (each.share_kw if each and not view.group else None for each in (view.dec, view.inc))
        computed = (*ours, view.allocations[Direction.DEC], view.allocations[Direction.INC])
        view.differences = list(differences(heard.held, dict(zip(POWERS, computed, strict=True))))
    if not installation.is_own():
        return
    # A Limit's target stands with its order. Any other value is shown only while it is current.
    is_limited = bool(heard and heard.told and heard.told.state.is_limit)
    if heard and (heard.is_fresh or is_limited):
        view.sent = {point: kw for point in POWERS if (kw := getattr(heard.held, point)) is not None}
    view.unknown_from = None
    if (kw := view.sent.get("dec_target_kw")) is not None:
        view.dec, view.dec_lacks, view.shares = Target(0, kw), [], {}
    if (kw := view.sent.get("inc_target_kw")) is not None:
        view.inc, view.inc_lacks, view.frozen_at = Target(0, kw), [], None
        if view.area.state.is_curtail:
            view.cuts = targets.cuts_by_tag(view.plant, max((view.scheduled or 0) - kw, 0), now)
    is_ordered = is_limited and "dec_target_kw" in view.sent
    if not is_ordered and (is_limited or (view.is_silent and view.area.told and view.area.state.is_limit)):
        lack = "was sent no DEC target" if is_limited else "has no recent signals"
        view.unsent_kw = view.dec.share_kw if view.dec else None
        view.dec, view.unknown_from, view.dec_lacks = None, now, [f"{view.row.name} {lack}"]


def _add_frozen(wind: list[PlantView], visible: set[str]) -> None:
    last = {}
    for view in wind:
        this_hour = [e for e in view.area.events if e.is_event and e.at >= clock.hour_of(view.area.now)]
        if event := next((each for each in reversed(this_hour) if each.state.is_curtail), None):
            last[view.row.pk] = event
    rows = FrozenTarget.objects.filter(event__in={event.pk for event in last.values() if event.pk}, resource__in=last)
    frozen = {(row.event_id, row.resource_id): row for row in rows}
    for view in (each for each in wind if each.row.pk in last):
        event = last[view.row.pk]
        row = frozen.get((event.pk, view.row.pk))
        target = Target(row.kw, row.share_kw, row.cuts) if row else _then(view, event)
        if target:
            view.cuts = targets.cuts_to_come(view.plant, target, view.area.now)
            view.cut_kw = sum(target.cuts.values()) - sum(view.cuts.values())
        if view.area.state.is_curtail:
            view.inc, view.frozen_at = target, event.at
            view.inc_lacks = [] if target else _lacks(view, view.members, Direction.INC, event.state, event.at, visible)


def _then(view: PlantView, event: Event) -> Target | None:
    """Work out the target of a Curtail level that froze none, because it was replayed or its facts came late."""
    pool = [plant.as_known_at(event.at) for plant in view.members]
    if event.announced_at:
        for then, plant in zip(pool, view.members, strict=True):
            then.readings = plant.readings
    found = targets.inc_targets(pool, event.state, event.at)
    return found[view.members.index(view.plant)] if found else None


def _add_reports(wind: list[PlantView], as_known: bool, source: Source) -> None:
    if not wind:
        return
    required = {view.row.pk: dict(_required(view)) for view in wind}
    now = wind[0].area.now
    owed = defaultdict(list)
    for view in wind:
        for level, since in required[view.row.pk].items():
            if since:
                owed[links.ack_point(view.link, level), since].append(view.row.pk)
    start = min([now - targets.FRESH, *(since for _, since in owed)])
    stop = (now if as_known else now + CLOCK_SKEW) + now.resolution
    by_plant = defaultdict(list)
    for report in sorted(source.acks(required, owed, start, stop), key=lambda each: each.at):
        by_plant[report.resource_id].append(facts.Ack("", *(getattr(report, name) for name in _ACK_FIELDS)))
    for view in wind:
        its = by_plant[view.row.pk]
        view.acks = {level: links.ack(view.link, level, since, its) for level, since in required[view.row.pk].items()}
        if installation.is_own() and not its:  # few own copies collect ACKs, and none is missing for that reason
            view.acks = dict.fromkeys(view.acks, AckState(AckStatus.UNAVAILABLE))
        view.reported_at = its[-1].at if its else None
        view.mismatches = list(echoes.mismatches(its, _sent(view), now))


def _required(view: PlantView) -> Iterator[tuple[int, datetime | None]]:
    """Yield since when each level's ACK is owed. A level that was never announced, or that has ended, needs none."""
    events = [(e.at, e.state) for e in view.area.events if e.is_event and (e.announced_at or not e.state.is_limit)]
    stands = view.area.state_at(view.area.now).is_limit and not view.area.is_estimate
    for level in links.LEVELS:
        yield level, links.required_since(view.link, level, events) if stands else None


def _sent(view: PlantView) -> echoes.Sent:
    def sent(point: str, at: datetime) -> int | bool | None:
        state, index = view.area.state_at(at), view.place
        if point.endswith("_status"):
            return links.control_points(state)[point.removesuffix("_status")]
        if at == view.area.now:
            target = view.dec if point == "dec_echo_kw" else view.inc
            return target.share_kw if target else None
        pool = [plant.as_metered_at(at) for plant in view.pool]
        if point == "inc_echo_kw":
            found = targets.inc_targets(pool, State.NORMAL, at)
            return found[index].share_kw if found else None
        order = limits.latest([each for each in view.plant.orders if each.issued_at <= at], at)
        return limits.level_in(order, at) if order else limits.opening(pool, state, at)[index]

    return sent
