"""Voiding, and undoing a void. Each function raises ValidationError with the reason, and then has changed nothing."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from portal.accounts import gate, installation
from portal.accounts.models import User
from portal.audit import trail
from portal.config import database
from portal.core import facts
from portal.files.errors import InputError
from portal.files.tables.spec import END_OF_TIME
from portal.records import implied, spans, tenures
from portal.records import operations as records
from portal.records.changes import Changes, records_changed
from portal.records.models import CUSTOMERS_UPLOAD, Bill, Import, Invoice, Order, Resource, TariffValue, Void
from portal.records.queries import Stored
from portal.records.voiding import queries, rows, series
from portal.records.voiding.tables import BILLS, RESERVES, RESOURCES, every_table
from portal.records.voiding.work import Work

_Kind = Void.Kind


def void_import(target: Import, by: User, why: str, now: datetime) -> Void:
    """Take back all that an import stored, and put back what it replaced. Later changes stay.

    The void of a span is that of each of its posts.
    """
    with _voiding(by, now) as work:
        if Void.objects.filter(origin=target).exists():
            raise ValidationError("That is a void. Undo it on its own page.")
        if target.source.startswith("the transfer of "):
            raise ValidationError("That is a change of owner, which cannot be voided. Record another change of owner.")
        if target.pk in work.voided:
            raise ValidationError("That import is voided already.")
        if not (gate.is_staff(by) or target.from_customer):
            raise _not_theirs()
        spans.keep_row(target)
        work.voided |= spans.with_posts([target.pk])
        _redo(target.pk, by, work)
        return _finish(_Kind.IMPORT, queries.import_text(target), by, why, work, target)


def void_record(record: queries.Record, by: User, why: str, now: datetime) -> Void:
    """Remove an order, a waiver, a tariff value, a bill row or an invoice, whichever imports made or changed it."""
    with _voiding(by, now) as work:
        table = queries.table_of(record)
        held = _lock([] if isinstance(record, TariffValue | Invoice) else [record.resource_id], by)
        if not (record := table.model.objects.filter(pk=record.pk).first()):
            raise ValidationError("That is voided already.")
        if not (gate.is_staff(by) or (isinstance(record, Bill | Invoice) and record.origin.from_customer)):
            raise _not_theirs()
        if isinstance(record, Order) and record.implied_by:
            raise ValidationError(f"That order follows from the {record.implied_by}. Void or correct their import.")
        what = queries.described(record)
        if isinstance(record, Order):  # one that runs across a change of owner has a row for each owner
            for resource in held.values():
                rows.remove(table, resource, table.rows(resource.orders.filter(name=record.name)), work)
        else:
            stored = table.rows(table.model.objects.filter(pk=record.pk))
            rows.remove(table, held.get(stored[0].get("resource_id", 0)), stored, work)
        return _finish(_Kind.RECORDS, what, by, why, work)


def void_readings(
    resource: Resource, source: str, start: datetime, stop: datetime | None, by: User, why: str, now: datetime
) -> Void:
    """Remove each reading that shares time with the span. With no stop, all later ones go too."""
    with _voiding(by, now) as work:
        if not (gate.is_staff(by) or source == facts.MeterSource.CUSTOMER):
            raise _not_theirs()
        for row in _own(_lock([resource.pk], by).values(), by):
            series.remove(series.Track(row.pk, source), row, start, stop or END_OF_TIME, work)
        what = f"{queries.sources()[source]} of {resource} {queries.span_text(start, stop)}{'' if stop else ' on'}"
        return _finish(_Kind.RECORDS, what, by, why, work)


def void_bills(resource: Resource, start: datetime, stop: datetime | None, by: User, why: str, now: datetime) -> Void:
    """Remove the bill rows that start in the span. A customer's void leaves those that BPA loaded."""
    with _voiding(by, now) as work:
        chosen = Bill.objects.filter(start_at__gte=start, start_at__lt=stop or END_OF_TIME)
        if not gate.is_staff(by):
            chosen = chosen.filter(origin__source__startswith=CUSTOMERS_UPLOAD)
        for row in _own(_lock([resource.pk], by).values(), by):
            rows.remove(BILLS, row, BILLS.rows(chosen.filter(resource=row)), work)
        what = f"the bill rows of {resource} {queries.span_text(start, stop)}{'' if stop else ' on'}"
        return _finish(_Kind.RECORDS, what, by, why, work)


def undo(void: Void, by: User, why: str, now: datetime) -> Void:
    """Put back what a void took out of force, except where something later has taken its place."""
    with _voiding(by, now) as work:
        if void.kind == _Kind.UNDO:
            raise ValidationError("An undoing cannot be undone. Void the records again.")
        if void.origin_id in work.voided:
            raise ValidationError("That void is undone already.")
        if not (gate.is_staff(by) or void.by_customer):
            raise ValidationError(f"Only {installation.managers_text()} can undo that void.")
        work.voided = spans.with_posts({*queries.voided(), void.origin_id} - {void.target_id or 0})
        _redo(void.target_id or void.origin_id, by, work)
        return _finish(_Kind.UNDO, void.what, by, why, work, void.origin)


def _not_theirs() -> ValidationError:
    loader = "an administrator or a feed" if installation.is_own() else "BPA"
    return ValidationError(f"Only {installation.managers_text()} can void what {loader} loaded.")


@contextmanager
def _voiding(by: User, now: datetime) -> Iterator[Work]:
    try:
        with transaction.atomic():
            database.lock("voids")
            kinds = dict(Void.objects.values_list("origin", "kind"))
            removals = {pk for pk, kind in kinds.items() if kind == _Kind.RECORDS}
            yield Work(
                Changes(f"a void by {by}", now, removes=True), spans.with_posts(queries.voided()), kinds, removals
            )
    except InputError as error:
        causes = [f"What it would put back clashes with a later import: {each.cause}." for each in error.problems]
        raise ValidationError(causes) from None
    except IntegrityError:
        raise ValidationError("What it would put back clashes with something that has been stored since.") from None


def _lock(resource_ids: Iterable[int | None], by: User) -> dict[int, Resource]:
    """Take the locks in the order in which a load does. Return every owner's row of those resources."""
    database.lock("shared tables")
    named = Resource.objects.filter(pk__in=list(resource_ids))
    if len(_own(named, by)) < len(named):
        raise ValidationError("It holds records of a plant or load that is not yours.")
    return {row.pk: row for its in records.lock_tenures({row.name for row in named}).values() for row in its}


def _own(resources: Iterable[Resource], by: User) -> list[Resource]:
    return [row for row in resources if gate.is_staff(by) or gate.acts_for(by, row.customer_id, row.name)]


def _redo(target: int, by: User, work: Work) -> None:
    """Work out again every place that an import, or a void of chosen records, wrote to."""
    targets = spans.with_posts([target])
    voids = [*targets, *Void.objects.filter(target__in=targets).values_list("origin", flat=True)]
    keys = {table: found for table in every_table().values() if (found := rows.keys_of(table, targets, voids))}
    tracks = series.tracks_of(targets, voids)
    if RESERVES in keys:
        records.lock_past_reserves()
    plants = keys.pop(RESOURCES, {None: set()})[None]
    ids = {pk for found in keys.values() for pk in found} | {track.resource_id for track in tracks}
    held = _lock([*ids, *Resource.objects.filter(name__in=plants).values_list("pk", flat=True)], by)
    for table, found in keys.items():
        for pk, its in found.items():
            rows.redo(table, held.get(pk or 0), its, targets, work)
    for track, seconds in tracks.items():
        series.redo(track, held.get(track.resource_id or 0), seconds, targets, work)
    rows.redo(RESOURCES, None, plants, targets, work)  # last, to see whether any record still names one


def _finish(kind: Void.Kind, what: str, by: User, why: str, work: Work, target: Import | None = None) -> Void:
    changes = work.changes
    if not changes.any:
        raise ValidationError(changes.notices or _NOTHING[kind])
    records.lock_tenures(set(Stored().tag_resources(changes.tag_names).values()))  # a history names no resource
    implied.refresh(changes)
    resources = list(Resource.objects.filter(pk__in=changes.resource_ids))
    for name in {row.name for row in resources if row.held_from or row.held_until}:
        tenures.touch_neighbours(list(Resource.objects.filter(name=name).order_by("pk")), changes)
    if changes.samples:
        changes.notices.append("Wind states that were announced stay as they were, and so do their orders.")
    only = resources[0] if len(resources) == 1 and RESOURCES.name not in work.counts else None
    void = Void.objects.create(
        kind=kind,
        origin=changes.origin,
        target=target,
        resource=only,
        customer_id=only.customer_id if only else None,
        what=what,
        why=why,
        by=by,
        by_customer=not gate.is_staff(by),
        counts={table: asdict(count) for table, count in work.counts.items() if any(asdict(count).values())},
        notices=changes.notices,
    )
    after = {
        table: ", ".join(f"{number:,} {name.replace('_', ' ')}" for name, number in count.items() if number)
        for table, count in void.counts.items()
    }
    trail.record(
        by,
        "records.void_undone" if kind == _Kind.UNDO else "records.voided",
        what,
        changes.at,
        why=why,
        after=after,
        customer_id=void.customer_id or by.customer_id,
        link=void.get_absolute_url(),
    )
    records_changed.send(sender=Changes, changes=changes)
    return void


_NOTHING = {
    _Kind.RECORDS: "Nothing that you can void is stored there.",
    _Kind.IMPORT: "All that it stored has since been replaced or voided, so voiding it would change nothing.",
    _Kind.UNDO: "All that it removed has since been replaced or voided, so undoing it would change nothing.",
}
