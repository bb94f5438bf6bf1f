"""Storing facts. Files, posts and the demo all come through `store`."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from itertools import groupby
from operator import attrgetter

from django.db import connection

from portal.accounts import gate
from portal.accounts.models import User
from portal.config import database, turns
from portal.core import facts, tenure
from portal.files import progress
from portal.files.errors import InputError, Problem, quoted
from portal.records import audit, implied, queries, tenures
from portal.records.changes import Changes, records_changed
from portal.records.merge.keyed import merge_keyed
from portal.records.merge.orders import merge_orders_of_each, void_moved_orders
from portal.records.merge.resources import merge_resources
from portal.records.merge.series import merge_prices, merge_readings
from portal.records.merge.settlement import merge_settlement
from portal.records.merge.tags import drop_moved_requests, merge_tags, merge_terminations
from portal.records.merge.tariff import merge_tariff
from portal.records.models import Correction, Resource

# A few rows of these tables, from about now, are live work.
REPORTS = ("reserves", "acks", "signals")
LIVE_TABLES, LIVE_ROWS, LIVE_AGE = ("orders", *REPORTS), 2_000, timedelta(minutes=30)
MOVES_STATE = timedelta(hours=1)  # a feed's older reserves are only history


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
    reopen: bool = False,
) -> Changes:
    """Store all of a checked dataset or none of it, together with the jobs that it calls for.

    An open copy of a released order is taken for an old one, unless a person asks to `reopen` it.
    """
    new = partial(Changes, source, now, simulated, from_feed=from_feed, issue_orders=issue_orders, reopen=reopen, by=by)
    # An enclosing transaction may be long, and would keep the live locks for all that time.
    with turns.live() if not connection.in_atomic_block and _is_live(dataset, now) else nullcontext():
        return turns.long(lambda: _store(dataset, new(), by, why))()


def _is_live(dataset: facts.Dataset, now: datetime) -> bool:
    rows = {table: getattr(dataset, table) for table in LIVE_TABLES}
    return (
        sum(map(len, rows.values())) <= LIVE_ROWS
        and replace(facts.Dataset(), **rows) == dataset
        and all(now - row.at <= LIVE_AGE for table in REPORTS for row in rows[table])
    )


def _lock_live_tables(dataset: facts.Dataset, changes: Changes) -> None:
    if turns.is_live():
        if dataset.reserves or dataset.orders:
            lock_reserves()
        tenures.lock_links({*(row.resource for row in dataset.acks), *(row.resource for row in dataset.signals)})
    elif dataset.reserves:
        lock_past_reserves()
        if changes.from_feed and changes.at - dataset.reserves[-1].at <= MOVES_STATE:
            lock_reserves()


def _store(dataset: facts.Dataset, changes: Changes, by: User | None, why: str) -> Changes:
    simulated = changes.simulated
    _lock_live_tables(dataset, changes)
    settles = dataset.offsets or dataset.demand or dataset.transactions or dataset.conditions or dataset.invoices
    shared = dataset.resources or dataset.prices or dataset.tariff or dataset.supplemental or dataset.more
    if shared or settles or dataset.profiles or dataset.approvals:  # a history must not miss a profile beside it
        database.lock("shared tables")
    owners = {**queries.Stored().tag_resources({*dataset.terminations, *(row.tag_id for row in dataset.approvals)})}
    owners |= {tag_id: tag.resource for tag_id, tag in dataset.tags.items()}
    names = {*dataset.resources, *owners.values(), *tenure.resources_in(dataset)}
    held = lock_tenures(names)
    if dataset.resources:
        merge_resources(dataset.resources.values(), changes, simulated=simulated)
        held = lock_tenures(names)
    changes.resource_ids |= {row.pk for rows in held.values() for row in rows}
    sold = {name: rows for name, rows in held.items() if len(rows) > 1}
    unsold = {name: rows[0] for name, rows in held.items() if name not in sold}
    _merge_owned(tenure.without(dataset, sold) if sold else dataset, unsold, owners, changes)
    for rows in sold.values():
        for row in rows:
            _merge_tenure(dataset, row, owners, changes, by)
        tenures.touch_neighbours(rows, changes)
    for series, prices in dataset.prices.items():
        merge_prices(series, prices, changes, simulated=simulated)
    if dataset.tariff:
        merge_tariff(dataset.tariff, changes)
    merge_settlement(dataset, changes)
    implied.refresh(changes)

    Correction.objects.bulk_create(changes.corrections, batch_size=500)
    if changes.any:
        changes.finish(is_telemetry=audit.is_telemetry(changes))
        if not audit.is_telemetry(changes):
            audit.record(changes, by, why)
    if changes.any or changes.samples:
        records_changed.send(sender=Changes, changes=changes)
    return changes


def _merge_owned(
    dataset: facts.Dataset, resources: Mapping[str, Resource], owners: Mapping[str, str], changes: Changes
) -> None:
    """Merge the facts of those resources. `owners` gives the resource of each tag."""
    tags, orders = defaultdict(list), defaultdict(list)
    terminations: dict[str, dict[str, facts.Termination]] = defaultdict(dict)
    for tag in dataset.tags.values():
        tags[tag.resource].append(tag)
    for order in dataset.orders:
        orders[resources[order.resource]].append(order)
    for tag_id, termination in dataset.terminations.items():
        if owners[tag_id] in resources:
            terminations[owners[tag_id]][tag_id] = termination
    for name, its_tags in tags.items():
        merge_tags(resources[name], its_tags, changes)
    for name, its_terminations in terminations.items():
        merge_terminations(resources[name], its_terminations, changes)
    if orders:
        merge_orders_of_each(orders, changes)
    for (name, meter), readings in progress.through(dataset.meter.items(), "Storing", len(dataset.meter)):
        merge_readings(resources[name], meter, readings, changes)
    for name, targets in dataset.targets.items():
        merge_readings(resources[name], facts.TARGETS, targets, changes)
    merge_keyed(dataset, resources, changes)


def _merge_tenure(
    dataset: facts.Dataset, row: Resource, owners: Mapping[str, str], changes: Changes, by: User | None
) -> None:
    """Merge one owner's part of the facts of a resource that has had several."""
    part = row.tenure.part(dataset, row.name)
    if by and by.customer_id and tenure.resources_in(part) and not gate.acts_for(by, row.customer_id, row.name):
        cause = f"has rows for {quoted(row.name)} {row.tenure}, when it is not yours. Leave those out"
        raise InputError(Problem(changes.source, cause))
    drop_moved_requests(row, [tag for tag in dataset.tags.values() if tag.resource == row.name], changes)
    void_moved_orders(row, [order for order in dataset.orders if order.resource == row.name], changes)
    _merge_owned(part, {row.name: row}, owners, changes)


def lock_reserves() -> None:
    """Take the lock for moving the wind state or giving live orders. Live work waits for it, so take it late."""
    turns.stay()
    database.lock("reserves")


def lock_past_reserves() -> None:
    """Take the lock for writing or replaying reserves that are not live. It comes before any other of the records'."""
    database.lock("past reserves")


def lock_resources(names: set[str]) -> dict[str, Resource]:
    """Lock as `lock_tenures` does, and return each present owner's row."""
    return {name: rows[-1] for name, rows in lock_tenures(names).items()}


def lock_tenures(names: set[str]) -> dict[str, list[Resource]]:
    """Lock every row of those resources, before writing or assessing their records. Name order prevents deadlock.

    Live work has locks of its own instead. It may commit during an assessment, and its own job then follows that.
    """
    rows = Resource.objects.filter(name__in=names).order_by("name", "pk")
    if not turns.is_live():
        rows = rows.select_for_update(no_key=True)
    while True:
        found = {name: list(its) for name, its in groupby(rows.all(), attrgetter("name"))}
        # A change of owner that committed while this waited has a row that the first look could not see.
        if not any(its[-1].held_until for its in found.values()):
            return found
