"""Voiding in the tables that hold rows."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import fields
from datetime import datetime
from typing import Any

from django.db.models import ForeignObjectRel, Q

from portal.core import codec, facts
from portal.core.tightening import asks_more
from portal.records import models, reports
from portal.records.changes import Changes
from portal.records.merge.settlement import check_transactions
from portal.records.merge.tags import tags_named, touch_named
from portal.records.models import Correction, Order, Resource, Shelved
from portal.records.queries import batches
from portal.records.voiding import history, schedules
from portal.records.voiding.history import Place
from portal.records.voiding.tables import ORDERS, RESOURCES, TAGS, Row, Table
from portal.records.voiding.work import Work, check_not_handed_over

Keys = dict[int | None, set[str]]  # by resource
_Change = tuple[Place, list[Row]]  # a place, and the rows that it is to hold
# These differ between copies of one row.
_INCIDENTAL = {"id", "tag_id", "resource_id", "position", "released", "held_from", "held_until", "implied_by"}


def keys_of(table: Table, targets: Collection[int], voids: Sequence[int]) -> Keys:
    """Return the keys that some imports wrote to. `voids` are their earlier voids, or the void itself."""
    found: Keys = defaultdict(set)
    # An implied order follows the table that it comes from.
    written = table.model.objects.filter(origin__in=targets, **{"implied_by": ""} if table is ORDERS else {})
    for key, *resource in written.values_list(table.key, *filter(None, [table.resource])):
        found[resource[0] if resource else None].add(table.key_text(key))
    if packed := reports.tables().get(table.name):
        for report in packed.packed_from(targets):
            found[report.resource_id if table.resource else None].add(table.key_text(report.at))
    corrections = Correction.objects.filter(Q(origin__in=targets) | Q(before_origin__in=targets), table=table.name)
    for pk, key in corrections.values_list("resource", "key").distinct():
        found[pk if table.resource else None].add(key)
    for pk, key in Shelved.objects.filter(origin__in=voids, table=table.name).values_list("resource", "key"):
        found[pk].add(key)
    return found


def redo(table: Table, resource: Resource | None, keys: set[str], targets: set[int], work: Work) -> None:
    """Give each place that the target imports wrote to the rows of the latest import in force."""
    if packed := reports.tables().get(table.name):
        streams = [resource.pk] if resource else [False, True]
        packed.loosen(packed.packed_at(streams, set(map(datetime.fromisoformat, keys))))
    for some in history.places(table, resource, keys):
        changed = []
        for place in some:
            writers = {*place.replaced, *place.shelved, *(row["origin_id"] for row in place.versions())}
            if not (its := writers & targets):
                continue
            _check_owner(table, resource, place)
            rows = (
                schedules.replayed(place, max(its), work.voided) if place.is_schedule else _in_force(table, place, work)
            )
            if table is RESOURCES and not rows and place.rows and _in_use(place.rows[0]):
                rows = next(iter(place.said(work).values()))
                work.changes.notices.append(f"{place.key} stays among the plants and loads, as other records name it.")
            elif _values(rows) == _values(place.rows):
                work.counts[table.name].left += 1
            if _values(rows) != _values(place.rows):
                changed.append((place, rows))
        _write(table, resource, changed, work)


def remove(table: Table, resource: Resource | None, rows: Sequence[Row], work: Work) -> None:
    places = [Place(row["key"], {name: row[name] for name in table.row_key}, [row]) for row in rows]
    _write(table, resource, [(place, []) for place in places], work)


def _check_owner(table: Table, resource: Resource | None, place: Place) -> None:
    if table is RESOURCES:
        resource = Resource.objects.filter(name=place.key, **place.row_key).first()
    for changer, rows in (*place.replaced.items(), *place.shelved.items()):
        for span in map(table.span, rows):
            check_not_handed_over(resource, span and span[1], changer)


def _in_force(table: Table, place: Place, work: Work) -> list[Row]:
    said = [rows for origin, rows in place.said(work).items() if origin not in work.voided]
    rows = said[-1] if said else []
    if table is ORDERS:
        was_open = any(row["is_open"] for its in said for row in its)
        return [row | {"released": was_open and not row["is_open"]} for row in rows]
    return rows


def _value(row: Row) -> frozenset[tuple[str, object]]:
    """Return what two copies of a row have in common. An order's steps are a list, which cannot be hashed."""
    return frozenset((name, str(row[name]) if name == "steps" else row[name]) for name in row.keys() - _INCIDENTAL)


def _values(rows: Sequence[Row]) -> set[object]:
    return set(map(_value, rows))


def _in_use(resource: Row) -> bool:
    if resource["held_until"] or models.PlannedTransfer.objects.filter(name=resource["name"]).exists():
        return True
    return any(
        each.field.model._meta.base_manager.filter(**{each.field.name: resource["id"]}).exists()
        for each in Resource._meta.get_fields(include_hidden=True)
        if isinstance(each, ForeignObjectRel)
    )


def _write(table: Table, resource: Resource | None, changed: Sequence[_Change], work: Work) -> None:
    """Shelve what the places hold, and store the rows that they are to hold."""
    gone, new, shelf = [], [], []
    for place, rows in changed:
        before, after = _values(place.rows), _values(rows)
        its_gone = [row for row in place.rows if _value(row) not in after]
        its_new = [row for row in rows if _value(row) not in before]
        work.count(table.name, resource, max(len(its_gone) - len(its_new), 0), len(its_new))
        spans = [span for row in its_gone + its_new if (span := table.span(row))]
        for span in spans:
            work.changes.touch(table.name, resource, span)
        shelf.append(
            Shelved(
                table=table.name,
                resource=resource,
                key=place.key,
                row_key=codec.plain(place.row_key),
                start_at=min((start for start, _ in spans), default=None),
                stop_at=max((stop for _, stop in spans), default=None),
                rows=codec.plain(its_gone if place.is_schedule else place.rows),
                origin=work.changes.origin,
            )
        )
        # A row that is changed keeps its id, for whatever refers to it. Any other id may since have been given out.
        kept = its_gone[0]["id"] if its_gone and table is not TAGS else None
        gone += its_gone
        new += [row | {"id": kept} for row in its_new]
    Shelved.objects.bulk_create(shelf, batch_size=500)
    if changed:
        _follow(table, resource, gone, _store(table, resource, gone, new, work.changes), work.changes)


def _columns(row: Row) -> Row:
    return {name: value for name, value in row.items() if name != "key"}


def _store(table: Table, resource: Resource | None, gone: list[Row], new: list[Row], changes: Changes) -> list[Any]:
    """Return the rows that were stored."""
    for batch in batches({row["id"] for row in gone} - {row["id"] for row in new}):
        table.model.objects.filter(pk__in=batch).delete()
    if resource and table.is_of_tags:
        tags = {
            name: tag
            for some in batches({row["key"] for row in new})
            for name, tag in tags_named(resource, some, changes).items()
        }
        new = [row | {"tag_id": tags[row["key"]].pk} for row in new]
    made = [table.model(**_columns(row)) for row in new]
    # A resource's period belongs to its changes of owner, and to no import.
    columns = [field.name for field in table.model._meta.concrete_fields if field.name not in ("id", "held_until")]
    table.model.objects.bulk_update([row for row in made if row.pk], columns, batch_size=100)
    table.model.objects.bulk_create([row for row in made if not row.pk], batch_size=500)
    return made


def _follow(table: Table, resource: Resource | None, gone: list[Row], made: list[Any], changes: Changes) -> None:
    """Do what the merge of that table does besides storing its rows."""
    if table is RESOURCES:
        for row in made:
            changes.touch(table.name, row, None)
            changes.resource_ids.add(row.pk)
    elif resource and table.is_of_tags:
        if table is TAGS:
            touch_named(resource, {*(row["reason"] for row in gone), *(row.reason for row in made)} - {""}, changes)
        # An empty tag would keep its name from the resource that it was meant for.
        for names in batches({row["key"] for row in gone}):
            resource.tags.filter(name__in=names, steps=None, termination=None).delete()
    elif table is ORDERS:
        told = {row["name"]: [Order(**_columns(row)).fact("")] for row in gone}
        changes.tightened_orders += [row for row in made if asks_more(row.fact(""), told.get(row.name, []), changes.at)]
    elif table.name in ("profiles", "approvals"):
        changes.tag_names |= {*(row["tag_name"] for row in gone), *(row.tag_name for row in made)}
    elif table.name == "transactions":
        check_transactions({row.name for row in made}, changes)
    elif table.name == "reserves":
        samples = [*gone, *map(vars, made)]
        changes.simulated = any(row["simulated"] for row in samples)
        names = [each.name for each in fields(facts.ReserveSample)]
        changes.samples += [facts.ReserveSample(*(row[name] for name in names)) for row in samples]
