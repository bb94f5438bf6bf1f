"""What follows from a state for the plants: Limit orders, their release, and frozen INC targets."""

from collections.abc import Iterable
from datetime import datetime

from portal.accounts import installation
from portal.core import facts
from portal.core.tariff import Tariff
from portal.records import operations as records
from portal.records.models import Resource
from windstate.engine import alerts, queries
from windstate.engine.models import Event, FrozenTarget
from windstate.rules import limits
from windstate.rules.states import State
from windstate.rules.targets import Plant, inc_targets

SOURCE = "the wind state engine"


def followers(simulated: bool, at: datetime, tariff: Tariff, *, with_demo: bool = True) -> dict[Resource, Plant]:
    """Return an area's wind plants for the hour of `at`. A replay locks them first, as a load would."""
    rows = queries.wind_plants(at)
    if simulated or not with_demo:
        rows = rows.filter(customer__simulated=simulated)
    records.lock_resources(set(rows.values_list("name", flat=True)))
    return queries.plants(rows, queries.hour_frame(at), tariff)


def gives_orders() -> bool:
    """Return whether a state gives orders here. In an own copy only the signals that a plant was sent do."""
    return not installation.is_own()


def act(event: Event, at: datetime, tariff: Tariff, now: datetime) -> None:
    """Give a Limit's orders at `at`, or freeze a Curtail level's targets as they were when it began."""
    if event.state.is_limit and not gives_orders():
        return
    plants = followers(event.simulated, at, tariff)
    pools, by_name = queries.pools(plants, at), {row.name: row for row in plants}
    if event.state.is_limit:
        store((order for pool in pools for order in limits.give(pool, event.state, at, event.at)), now)
        alerts.targets_unknown(plants, event.state, at, now)
        return
    FrozenTarget.objects.bulk_create(
        FrozenTarget(event=event, resource=by_name[plant.resource.name], kw=t.kw, share_kw=t.share_kw, cuts=t.cuts)
        for pool in pools
        for plant, t in zip(pool, inc_targets(pool, event.state, event.at) or (), strict=False)
    )


def release(simulated: bool, at: datetime, tariff: Tariff, now: datetime) -> None:
    plants = followers(simulated, at, tariff).values()
    store(limits.release((order for plant in plants for order in plant.orders), at), now)


def revise(simulated: bool, state: State, tariff: Tariff, now: datetime) -> None:
    plants = followers(simulated, now, tariff)
    store((order for pool in queries.pools(plants, now) for order in limits.revise(pool, state, now)), now)
    alerts.targets_unknown(plants, state, now, now)


def store(orders: Iterable[facts.Order], now: datetime) -> None:
    if listed := list(orders):
        records.store(facts.Dataset(orders=listed), SOURCE, now)
