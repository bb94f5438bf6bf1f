"""Storing facts. Files, posts and the demo all come through `store`."""

from collections import defaultdict
from datetime import datetime

from django.db import transaction

from portal import database
from portal.accounts.models import User
from portal.core import facts
from portal.files import progress
from portal.records import audit, queries
from portal.records.changes import Changes, records_changed
from portal.records.merge.keyed import merge_keyed
from portal.records.merge.orders import merge_orders
from portal.records.merge.resources import merge_resources
from portal.records.merge.series import merge_prices, merge_readings
from portal.records.merge.settlement import merge_settlement
from portal.records.merge.tags import merge_tags, merge_terminations
from portal.records.merge.tariff import merge_tariff
from portal.records.models import Correction, Resource


@transaction.atomic
def store(
    dataset: facts.Dataset,
    source: str,
    now: datetime,
    *,
    simulated: bool = False,
    from_feed: bool = False,
    issue_orders: bool = False,
    by: User | None = None,
    why: str = "",
) -> Changes:
    """Store all of a checked dataset or none of it, together with the jobs that it calls for."""
    changes = Changes(source, now, simulated=simulated, from_feed=from_feed, issue_orders=issue_orders)
    if dataset.reserves:
        lock_reserves()
    settles = dataset.offsets or dataset.demand or dataset.transactions or dataset.conditions
    if dataset.resources or dataset.prices or dataset.tariff or dataset.supplemental or settles:
        database.lock("shared tables")
    tags, orders = defaultdict(list), defaultdict(list)
    terminations: dict[str, dict[str, facts.Termination]] = defaultdict(dict)
    for tag in dataset.tags.values():
        tags[tag.resource].append(tag)
    for order in dataset.orders:
        orders[order.resource].append(order)
    owners = queries.Stored().tag_resources(dataset.terminations)
    for tag_id, termination in dataset.terminations.items():
        terminations[owners.get(tag_id) or dataset.tags[tag_id].resource][tag_id] = termination

    names = {*dataset.resources, *tags, *orders, *terminations, *dataset.targets, *(name for name, _ in dataset.meter)}
    for rows in (dataset.waivers, dataset.bills, dataset.allocations, dataset.supplemental, dataset.acks):
        names |= {row.resource for row in rows}
    names |= {row.resource for row in dataset.deviation_waivers}
    resources = lock_resources(names)
    if dataset.resources:
        merge_resources(dataset.resources.values(), changes, simulated=simulated)
        resources = lock_resources(names)
    for name, its_tags in tags.items():
        merge_tags(resources[name], its_tags, changes)
    for name, its_terminations in terminations.items():
        merge_terminations(resources[name], its_terminations, changes)
    for name, its_orders in orders.items():
        merge_orders(resources[name], its_orders, changes)
    for (name, meter), readings in progress.through(dataset.meter.items(), "Storing", len(dataset.meter)):
        merge_readings(resources[name], meter, readings, changes)
    for name, targets in dataset.targets.items():
        merge_readings(resources[name], facts.TARGETS, targets, changes)
    for series, prices in dataset.prices.items():
        merge_prices(series, prices, changes, simulated=simulated)
    if dataset.tariff:
        merge_tariff(dataset.tariff, changes)
    merge_keyed(dataset, resources, changes)
    merge_settlement(dataset, changes)

    Correction.objects.bulk_create(changes.corrections, batch_size=500)
    if changes.any and not audit.is_telemetry(changes):
        audit.record(changes, by, why)
    if changes.any or changes.samples:
        records_changed.send(sender=Changes, changes=changes)
    return changes


def lock_reserves() -> None:
    """Held by whoever writes reserves or moves the wind state. It is taken before any resource's lock."""
    database.lock("reserves")


def lock_resources(names: set[str]) -> dict[str, Resource]:
    """Whoever writes a resource's records, or assesses them, holds its row. Name order prevents deadlock."""
    rows = Resource.objects.select_for_update(no_key=True)
    return {name: row for name in sorted(names) for row in rows.filter(name=name)}
