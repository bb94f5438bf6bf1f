"""Tables in which a key names one row: a row with a stored key replaces it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.apps import apps

from portal.core import clock, facts
from portal.files.errors import quoted
from portal.files.tables import SCHEMAS
from portal.records import models
from portal.records.changes import Changes
from portal.records.merge.profiles import make_room
from portal.records.merge.resources import customers_named
from portal.records.models import Resource


@dataclass(frozen=True, slots=True)
class Row:
    resource: Resource | None
    key: dict[str, Any]  # its first entry is an instant
    values: dict[str, Any]
    span: clock.Span | None = None  # the time that it bears on


def merge_rows(table: str, model: Any, rows: Sequence[Row], changes: Changes, *, partial: bool = False) -> list[int]:
    """Return the positions of the rows that were news. With `partial`, a None leaves the stored value as it is."""
    if not rows:
        return []
    names, tally = list(rows[0].key), changes.tallies[table]
    near: dict[str, Any] = {
        f"{names[0]}__range": (min(row.key[names[0]] for row in rows), max(row.key[names[0]] for row in rows))
    }
    # The unique index starts with one of these, so naming them keeps a live post from scanning the table.
    leading = {name: {row.key[name] for row in rows} for name in ("simulated", "resource_id") if name in names}
    near |= {f"{name}__in": values for name, values in leading.items() if None not in values}
    stored = {tuple(getattr(each, name) for name in names): each for each in model.objects.filter(**near)}
    added, news = [], []
    for position, row in enumerate(rows):
        old = stored.get(tuple(row.key.values()))
        if old:
            before = {name: getattr(old, name) for name in row.values}
            after = before | {name: value for name, value in row.values.items() if value is not None or not partial}
            if after == before:
                tally.unchanged += 1
                continue
            tally.corrected += 1
            # A span puts it in the history of the FTC charges there.
            span = row.span if row.key.get("penalty") == facts.Penalty.FTC else None
            key, row_key = clock.iso(row.key[names[0]]), {n: row.key[n] for n in names[1:] if n != "resource_id"}
            changes.correct(table, row.resource, key, span, before, after, old.origin_id, row_key)
            if row.span and "stop_at" in before:  # the time that it no longer covers has changed too
                changes.touch(table, row.resource, (row.span[0], before["stop_at"]))
            model.objects.filter(pk=old.pk).update(**after, origin=changes.origin)
        else:
            tally.added += 1
            added.append(model(**row.key, **row.values, origin=changes.origin))
        news.append(position)
        if row.span:
            changes.touch(table, row.resource, row.span)
    model.objects.bulk_create(added, batch_size=500)
    return news


def merge_table(table: str, dataset: facts.Dataset, resources: Mapping[str, Resource], changes: Changes) -> list[int]:
    """Merge a table as its `Storage` says, and return the positions of the rows that were new or changed."""
    storage = SCHEMAS[table].storage
    if not (storage and storage.rows):
        return []
    given, rows = list(storage.rows(dataset)), []
    names = {columns["customer"] for columns in given if "customer" in columns}
    customers = customers_named(names, changes, simulated=changes.simulated)
    for columns in given:
        span, resource = (storage.recalculates or storage.span)(columns), resources.get(columns.pop("resource", ""))
        if "customer" in columns:
            columns = {"customer_id": customers[columns.pop("customer")], **columns}
        key = {name: changes.simulated if name == "simulated" else columns.pop(name) for name in storage.key}
        if storage.resource:
            key["resource_id"] = resource and resource.pk
        rows.append(Row(resource, key, columns, span))
    news = merge_rows(table, apps.get_model(storage.model), rows, changes, partial=storage.partial)
    if table == "waivers":
        for position in news:
            _warn_of_other_waivers(rows[position], changes)
    return news


def merge_keyed(dataset: facts.Dataset, resources: Mapping[str, Resource], changes: Changes) -> None:
    """Merge every table that declares its stored rows, apart from those that `merge_settlement` checks as it merges."""
    changes.tag_names |= {row.tag_id for row in dataset.profiles} | {row.tag_id for row in dataset.approvals}
    dataset = replace(dataset, profiles=[*dataset.profiles, *make_room(dataset.profiles, resources, changes)])
    for table in SCHEMAS:
        if table not in ("reserves", "offsets", "demand", "conditions", "transactions"):
            merge_table(table, dataset, resources, changes)
    news = merge_table("reserves", dataset, resources, changes)
    changes.samples += dataset.reserves if changes.issue_orders else [dataset.reserves[position] for position in news]


def _warn_of_other_waivers(row: Row, changes: Changes) -> None:
    """Name the waivers that still stand. A share of 0 withdraws only the waiver with the very same span."""
    if row.values["millionths"]:
        return
    others = models.Waiver.objects.filter(resource=row.resource, penalty=row.key["penalty"], millionths__gt=0)
    for other in others.filter(start_at__lt=row.key["stop_at"], stop_at__gt=row.key["start_at"]):
        changes.notices.append(
            f"the waiver of {quoted(str(row.resource))} from {clock.wall(other.start_at)} to "
            f"{clock.wall(other.stop_at)} still stands, because a share of 0 withdraws only a waiver with the same "
            "start and stop. Void it on the Waivers page"
        )
