"""A resource's change of owner: from a Pacific midnight, its records belong to a new row of the same name."""

import logging
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import transaction
from django.dispatch import Signal

from portal.accounts.models import Customer, User
from portal.audit import trail
from portal.config import database
from portal.core import clock, codec
from portal.files.tables import SCHEMAS
from portal.records import blocks, models, operations, queries, tenures
from portal.records.changes import Changes, records_changed
from portal.records.merge.tags import twin
from portal.records.models import PlannedTransfer, Resource

logger = logging.getLogger(__name__)

# Sent inside the transaction, with `seller`, `buyer` and `now`, once the records have moved.
resource_transferred = Signal()


@transaction.atomic
def transfer(name: str, customer: Customer, day: date, by: User | str, why: str, now: datetime) -> Resource | None:
    """Give the resource to the customer from that day. A day yet to come is planned, and then nothing is returned.

    Raises ValidationError.
    """
    at = clock.pacific_midnight(day)
    database.lock("shared tables")
    seller = operations.lock_resources({name}).get(name)
    if not seller:
        raise ValidationError(f"There is no resource named {name!r}.")
    check(seller, customer, at, now)
    before, after = {"customer": seller.customer.name}, {"customer": customer.name, "from": str(day)}
    if at > now:
        PlannedTransfer.objects.create(name=name, customer=customer, start_at=at, by=str(by), why=why)
        trail.record(by, "resource.transfer_planned", name, now, why=why, before=before, after=after)
        return None

    operations.lock_reserves()  # so that no live order or report goes to the row that is about to close
    tenures.lock_links({name})
    changes = Changes(f"the transfer of {name} by {by}", now)
    seller.held_until = at
    seller.save(update_fields=["held_until"])
    buyer = Resource.objects.get(pk=seller.pk)
    # A netting group is its members' own arrangement, and its target would show the buyer their schedules.
    buyer.pk, buyer.customer, buyer.held_from, buyer.held_until, buyer.group = None, customer, at, None, ""
    buyer.origin = changes.origin
    buyer.save()
    _move_readings(seller, buyer, at)
    _move_tags(seller, buyer, at)
    _move_orders(seller, buyer, at)
    _move_the_rest(seller, buyer, at)
    trail.record(by, "resource.transferred", name, now, why=why, before=before, after=after)
    resource_transferred.send(Resource, seller=seller, buyer=buyer, now=now)
    for row in (seller, buyer):
        changes.touch("resources", row, None)
    records_changed.send(sender=Changes, changes=changes)
    return buyer


@transaction.atomic
def cancel(name: str, by: User | str, why: str, now: datetime) -> bool:
    """Cancel a resource's planned transfer, and say whether there was one."""
    if found := PlannedTransfer.objects.filter(name=name).delete()[0]:
        trail.record(by, "resource.transfer_cancelled", name, now, why=why)
    return bool(found)


def sweep(now: datetime) -> None:
    for plan in PlannedTransfer.objects.filter(start_at__lte=now):
        if _open_across(Resource.objects.get(name=plan.name, held_until=None), plan.start_at):
            continue  # until its release says how much of it is whose
        try:
            with transaction.atomic():
                if PlannedTransfer.objects.filter(pk=plan.pk).delete()[0]:  # or another worker was first
                    by = User.objects.filter(username=plan.by).first() or plan.by
                    transfer(plan.name, plan.customer, clock.pacific_date(plan.start_at), by, plan.why, now)
        except ValidationError as error:
            cancel(plan.name, "the clock", " ".join(error.messages), now)
            logger.warning("The planned transfer of %r was cancelled: %s", plan.name, " ".join(error.messages))


def check(seller: Resource, customer: Customer, at: datetime, now: datetime) -> None:
    """Raise ValidationError if the resource cannot pass to the customer at that midnight."""
    if PlannedTransfer.objects.filter(name=seller.name).exists():
        raise ValidationError(f"A change of {seller}'s owner is planned already. Cancel that first.")
    if customer == seller.customer:
        raise ValidationError(f"{seller} is {customer}'s already.")
    if customer.simulated != seller.customer.simulated:
        raise ValidationError("A resource cannot pass between the demo's customers and real ones.")
    if seller.held_from and at <= seller.held_from:
        raise ValidationError(f"{seller} has been {seller.customer}'s {seller.tenure}. Choose a later day.")
    if at <= now and (unreleased := _open_across(seller, at)):
        raise ValidationError(f"Order {unreleased} is in force across that midnight. Record its release first.")


def _open_across(seller: Resource, at: datetime) -> models.Order | None:
    return seller.orders.filter(is_open=True, start_at__lt=at, stop_at__gt=at).first()


def _move_readings(seller: Resource, buyer: Resource, at: datetime) -> None:
    mine = models.ReadingBlock.objects.filter(resource=seller)
    mine.filter(start_at__gte=at).update(resource=buyer)
    for source in set(mine.filter(metered_until__gt=at).values_list("source", flat=True)):
        across = list(mine.filter(source=source, metered_until__gt=at))
        readings = queries.decoded(across)
        mine.filter(pk__in=[row.pk for row in across]).delete()
        for row in (seller, buyer):
            start, stop = map(clock.second_of, row.tenure.span)
            inside = readings.take((readings.series.stop > start) & (readings.series.start < stop))
            for key, part in blocks.split(replace(inside, series=row.tenure.series(inside.series))).items():
                _add_block(row, source, key, part)


def _add_block(resource: Resource, source: str, key: blocks.Key, readings: blocks.Sourced) -> None:
    place: dict[str, Any] = {
        "resource": resource,
        "source": source,
        "start_at": clock.at_second(key[0]),
        "seconds": key[1],
    }
    whole = blocks.join([readings, queries.decoded(models.ReadingBlock.objects.filter(**place))])
    models.ReadingBlock.objects.update_or_create(**place, defaults=blocks.contents(key[0], whole))


def _move_tags(seller: Resource, buyer: Resource, at: datetime) -> None:
    steps = models.TagStep.objects.filter(resource=seller)
    later, earlier = steps.filter(stop_at__gt=at).values("tag"), steps.filter(start_at__lt=at).values("tag")
    for tag in seller.tags.filter(pk__in=later).filter(pk__in=earlier):
        theirs = twin(tag, buyer)
        tag.steps.filter(start_at__gte=at).update(resource=buyer, tag=theirs)
        for step in tag.steps.filter(stop_at__gt=at):
            tag.steps.filter(pk=step.pk).update(stop_at=at)
            step.pk, step.start_at, step.resource, step.tag = None, at, buyer, theirs
            step.save()
    seller.tags.filter(pk__in=later).update(resource=buyer)
    steps.filter(start_at__gte=at).update(resource=buyer)
    # The buyer's twin keeps what is the buyer's doing.
    shared = models.Termination.objects.filter(tag__resource=seller, tag__name__in=buyer.tags.values("name"))
    shared.filter(start_at__gte=at).delete()


def _move_orders(seller: Resource, buyer: Resource, at: datetime) -> None:
    seller.orders.filter(start_at__gte=at).update(resource=buyer)
    for row in seller.orders.filter(stop_at__gt=at):
        whole = row.fact(seller.name)
        for owner in (seller, buyer):
            piece = owner.tenure.order(whole)
            assert piece
            row.resource, row.steps = owner, codec.plain(piece.steps)
            row.start_at, row.stop_at = piece.start, piece.stop
            row.save()
            row.pk = None


def _move_the_rest(seller: Resource, buyer: Resource, at: datetime) -> None:
    allocations = models.Allocation.objects.filter(resource=seller)
    allocations.filter(start_at__gte=at).update(group=None)
    for storage in (spec.storage for spec in SCHEMAS.values()):
        if storage and storage.rows and storage.resource:
            later = {"resource": seller, f"{storage.key[0]}__gte": at}
            apps.get_model(storage.model).objects.filter(**later).update(resource=buyer)
    models.ReportBlock.objects.filter(resource=seller, start_at__gte=at).update(resource=buyer)
    for waiver in models.Waiver.objects.filter(resource=seller, stop_at__gt=at):
        waiver.pk, waiver.resource = None, buyer
        waiver.save()
    for row in models.ProfileRow.objects.filter(resource=seller, stop_at__gt=at):
        models.ProfileRow.objects.filter(pk=row.pk).update(stop_at=at)
        row.pk, row.resource, row.start_at = None, buyer, at
        row.save()
    models.SentHour.objects.filter(resource=seller, start_at__gte=at).update(resource=buyer)
    if standing := allocations.order_by("start_at").last():
        buyer.inc_allocation_kw, buyer.dec_allocation_kw = standing.inc_kw, standing.dec_kw
        buyer.save()
