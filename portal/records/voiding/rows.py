"""Voiding in the tables that hold rows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields

from django.db.models import ForeignObjectRel, Q

from portal.core import codec, facts
from portal.records import models
from portal.records.changes import Changes
from portal.records.merge.settlement import check_transactions
from portal.records.merge.tags import tags_named, touch_named
from portal.records.models import Correction, Order, Resource, Shelved, Tag
from portal.records.queries import batches
from portal.records.voiding import history, schedules
from portal.records.voiding.history import Place
from portal.records.voiding.tables import ORDERS, RESOURCES, TAGS, Row, Table
from portal.records.voiding.work import Work, check_not_handed_over

Keys = dict[int | None, set[str]]  # by resource
_Change = tuple[Place, list[Row]]  # a place, and the rows that it is to hold
# These differ between copies of one row.
_INCIDENTAL = {"id", "tag_id", "resource_id", "position", "released", "held_from", "held_until"}


def keys_of(table: Table, target: int, voids: Sequence[int]) -> Keys:
    """Return the keys that an import wrote to. `voids` are the import's earlier voids, or the void itself."""
    found: Keys = defaultdict(set)
    for key, *resource in table.model.objects.filter(origin=target).values_list(
        table.key, *filter(None, [table.resource])
    ):
        found[resource[0] if resource else None].add(table.key_text(key))
    corrections = Correction.objects.filter(Q(origin=target) | Q(before_origin=target), table=table.name)
    for pk, key in corrections.values_list("resource", "key").distinct():
        found[pk if table.resource else None].add(key)
    for pk, key in Shelved.objects.filter(origin__in=voids, table=table.name).values_list("resource", "key"):
        found[pk].add(key)
    return found


def redo(table: Table, resource: Resource | None, keys: set[str], target: int, work: Work) -> None:
    """Give each place that the target import wrote to the rows of the latest import in force."""
    for some in history.places(table, resource, keys):
        changed = []
        for place in some:
            if target not in {*place.replaced, *place.shelved, *(row["origin_id"] for row in place.versions())}:
                continue
            _check_owner(table, resource, place)
            rows = (
                schedules.replayed(place, target, work.voided) if place.is_schedule else _in_force(table, place, work)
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
        resource = Resource.objects.filter(pk=place.row_key["id"]).first()
    for changer, rows in (*place.replaced.items(), *place.shelved.items()):
        for span in map(table.span, rows):
            check_not_handed_over(resource, span and span[1], changer)


def _in_force(table: Table, place: Place, work: Work) -> list[Row]:
    said = [rows for origin, rows in place.said(work).items() if origin not in work.voided]
    if not (said and said[-1]) or table is TAGS:
        return said[-1] if said else []
    # A row keeps its id, so that links to it still work and an order returns to its own charge.
    row = said[-1][0] | {"id": next((row["id"] for row in place.versions() if row.get("id")), None)}
    if table is ORDERS:
        row["released"] = not row["is_open"] and any(rows[0]["is_open"] for rows in said if rows)
    return [row]


def _values(rows: Sequence[Row]) -> set[str]:
    return {repr([(name, codec.plain(row[name])) for name in sorted(row.keys() - _INCIDENTAL)]) for row in rows}


def _in_use(resource: Row) -> bool:
    if resource["held_until"] or models.PlannedTransfer.objects.filter(name=resource["name"]).exists():
        return True
    return any(
        each.related_model._meta.base_manager.filter(**{each.field.name: resource["id"]}).exists()
        for each in Resource._meta.get_fields(include_hidden=True)
        if isinstance(each, ForeignObjectRel)
    )


def _write(table: Table, resource: Resource | None, changed: Sequence[_Change], work: Work) -> None:
    """Shelve what the places hold, and store the rows that they are to hold."""
    gone, new, shelf = [], [], []
    for place, rows in changed:
        before, after = _values(place.rows), _values(rows)
        its_gone = [row for row in place.rows if not _values([row]) <= after]
        its_new = [row for row in rows if not _values([row]) <= before]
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
        gone += its_gone
        new += its_new
    Shelved.objects.bulk_create(shelf, batch_size=500)
    if table is RESOURCES:
        _store_resources(gone, new, work.changes)
    elif changed:
        _store(table, resource, gone, new, work.changes)


def _columns(row: Row) -> Row:
    return {name: value for name, value in row.items() if name != "key"}


def _store_resources(gone: list[Row], new: list[Row], changes: Changes) -> None:
    Resource.objects.filter(pk__in={row["id"] for row in gone} - {row["id"] for row in new}).delete()
    for row in new:
        columns = {name: value for name, value in _columns(row).items() if not name.startswith("held_")}
        changes.touch("resources", Resource.objects.update_or_create(pk=row["id"], defaults=columns)[0], None)
        changes.resource_ids.add(row["id"])


def _store(table: Table, resource: Resource | None, gone: list[Row], new: list[Row], changes: Changes) -> None:
    for batch in batches(row["id"] for row in gone):
        table.model.objects.filter(pk__in=batch).delete()
    of_tags = table.key == "tag__name"
    if resource and of_tags:
        tags = tags_named(resource, list({row["key"] for row in new}), changes)
        new = [row | {"id": None, "tag_id": tags[row["key"]].pk} for row in new]
    made = table.model.objects.bulk_create((table.model(**_columns(row)) for row in new), batch_size=500)
    if resource and of_tags:
        touch_named(resource, {row.get("reason", "") for row in gone + new} - {""}, changes)
        # An empty tag would keep its name from the resource that it was meant for.
        Tag.objects.filter(resource=resource, name__in={r["key"] for r in gone}, steps=None, termination=None).delete()
    elif table is ORDERS:
        changes.tightened_orders += [order for order in made if _is_tighter(order, gone)]
    elif table.name == "transactions":
        check_transactions({row["name"] for row in new}, changes)
    elif table.name == "reserves":
        changes.simulated = any(row["simulated"] for row in gone + new)
        names = [each.name for each in fields(facts.ReserveSample)]
        changes.samples += [facts.ReserveSample(*(row[name] for name in names)) for row in gone + new]


def _is_tighter(order: Order, gone: list[Row]) -> bool:
    """Whether an order that is put back asks for something that its operators were not already told."""
    return not any((row["name"], row["steps"]) == (order.name, order.steps) for row in gone)
