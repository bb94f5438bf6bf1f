"""Tables in which a key names one row: a row with a stored key replaces it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from django.apps import apps

from portal.core import clock, facts
from portal.files.errors import quoted
from portal.files.tables import SCHEMAS
from portal.records import models, reports
from portal.records.changes import Changes
from portal.records.merge.profiles import make_room
from portal.records.merge.resources import customers_named
from portal.records.models import Resource
from portal.records.queries import batches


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
    stored = {tuple(getattr(each, name) for name in names): each for each in _stored(model, rows)}
    if packed := reports.tables().get(table):
        stored = _packed(packed, rows, changes.at) | stored
        changes.reported(min(row.key["at"] for row in rows))
    added, news, loosened = [], [], []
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
            if isinstance(old, model):
                model.objects.filter(pk=old.pk).update(**after, origin=changes.origin)
            else:
                loosened.append(old)
                added.append(model(**row.key, **after, origin=changes.origin))
        else:
            tally.added += 1
            added.append(model(**row.key, **row.values, origin=changes.origin))
        news.append(position)
        if row.span:
            changes.touch(table, row.resource, row.span)
    model.objects.bulk_create(added, batch_size=500)
    if packed:
        packed.loosen(loosened)  # their corrected rows are in place, and stay
    return news


def _stored(model: Any, rows: Sequence[Row]) -> Iterator[Any]:
    """Yield the stored rows of those very instants, so that one old row does not load every row since then."""
    instant, *others = rows[0].key
    # The unique index starts with one of these, so naming them keeps a live post from scanning the table.
    leading = {name: {row.key[name] for row in rows} for name in ("simulated", "resource_id") if name in others}
    whose = {f"{name}__in": values for name, values in leading.items() if None not in values}
    for times in batches({row.key[instant] for row in rows}):
        yield from model.objects.filter(**whose, **{f"{instant}__in": times})


def _packed(table: reports.ReportTable, rows: Sequence[Row], now: datetime) -> dict[tuple[Any, ...], reports.Report]:
    """Return the reports of those instants that are in blocks, by their keys."""
    settled, found = reports.settled_before(now), {}
    if old := [row.key for row in rows if row.key["at"] < settled]:
        for report in table.packed_at({key[table.stream] for key in old}, {key["at"] for key in old}):
            found[report.at, getattr(report, table.stream)] = report
    return found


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
