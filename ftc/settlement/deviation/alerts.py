"""Early warnings of persistent deviation."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from typing import TypeVar

from django.db.models import Q
from django.urls import reverse

from ftc.charges.inputs import span
from ftc.settlement.deviation.rules import hours
from ftc.settlement.deviation.rules.warnings import EarlyWarning, early_warnings
from ftc.settlement.models import Warned
from portal.accounts import gate
from portal.core import clock, facts
from portal.core.facts import ResourceKind
from portal.core.minute_range import MinuteRange
from portal.core.tariff import Tariff
from portal.files import limits
from portal.notify import mail
from portal.notify.callouts import letters
from portal.notify.callouts import operations as callouts
from portal.notify.callouts.models import Alert, Cause
from portal.notify.callouts.queries import standing
from portal.records import blocks
from portal.records import queries as records
from portal.records.models import Order, ReadingBlock, Resource, TagStep

T = TypeVar("T")


def current(resource: Resource, tariff: Tariff, now: datetime) -> list[EarlyWarning]:
    """Return the warnings for runs that reach the hour in progress. A wind plant or a former owner gets none."""
    return [warning for _, warning in of_each([resource], tariff, now)]


def of_each(resources: Iterable[Resource], tariff: Tariff, now: datetime) -> list[tuple[Resource, EarlyWarning]]:
    """Return the current warnings of any number of resources, in three queries."""
    hour = clock.down(clock.hour_of(now))
    frame = MinuteRange(hour - hours.reach(tariff), hour + clock.HOUR)
    paying = [each for each in resources if each.kind != ResourceKind.WIND and each.tenure.holds(now)]
    start, stop = span(frame)
    stored = ReadingBlock.objects.filter(
        resource__in=paying,
        source__in=[records.BPA, facts.TARGETS],
        start_at__range=(start - timedelta(seconds=blocks.DAY + limits.READING_SECONDS), stop),
        metered_until__gt=start,
    )
    its_blocks = _grouped(stored, lambda row: (row.resource_id, row.source))
    metered = [each for each in paying if (each.pk, records.BPA) in its_blocks]  # with no reading there is no run
    within = Q(resource__in=metered, stop_at__gt=start, start_at__lt=stop)
    its_orders = _grouped(Order.objects.filter(within), lambda row: row.resource_id)
    steps = TagStep.objects.filter(within).select_related("tag__termination").order_by("position", "start_at", "pk")
    its_steps, found = _grouped(steps, lambda row: row.resource_id), []
    for resource in metered:
        tags = [_tag(resource, rows) for rows in _grouped(its_steps[resource.pk], lambda row: row.tag_id).values()]
        orders = [row.fact(resource.name) for row in its_orders[resource.pk]]
        readings, targets = (
            records.decoded(its_blocks[resource.pk, source]).series.overlapping(frame.start * 60, frame.stop * 60)
            for source in (records.BPA, facts.TARGETS)
        )
        measured = hours.measure(ResourceKind(resource.kind), tags, orders, readings, targets, frame, tariff)
        found += [(resource, each) for each in early_warnings(measured, tariff)]
    return found


def _grouped(rows: Iterable[T], key: Callable[[T], object]) -> defaultdict[object, list[T]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _tag(resource: Resource, steps: list[TagStep]) -> facts.Tag:
    tag = steps[0].tag
    ended = tag.termination.fact() if hasattr(tag, "termination") else None
    return facts.Tag(tag.name, resource.name, tuple(step.fact() for step in steps), ended)


def warn(resource: Resource, tariff: Tariff, now: datetime) -> None:
    """Raise one alert in the hour that would complete a tier. The caller holds the resource's lock."""
    urgent = [each for each in current(resource, tariff, now) if each.is_last_chance]
    if not urgent:  # as when a corrected reading has broken the run
        callouts.end(standing(Cause.DEVIATION).filter(resource=resource), now)
    elif Warned.objects.get_or_create(resource=resource, hour_at=clock.hour_of(now))[1]:
        _raise(resource, urgent, now)


def _raise(resource: Resource, urgent: list[EarlyWarning], now: datetime) -> None:
    hour, customer = clock.hour_of(now), resource.customer
    alert = Alert(
        customer=customer,
        resource=resource,
        cause=Cause.DEVIATION,
        key=f"{resource.pk} {clock.down(hour)}",
        text=f"{resource}: {urgent[0].text.partition(';')[0]}",
        detail="\n".join(each.text for each in urgent),
        path=reverse("deviation-resource", args=[resource.name]),
        until=hour + clock.HOUR * clock.MINUTE,
    )
    chance = f"In the hour from {clock.wall(hour)}, {resource} can still avoid a penalty."
    body, calls = "\n\n".join([chance, alert.detail, mail.link(alert.path)]), callouts.raise_alerts([alert], now)
    letters.email(
        gate.people(customer.pk, resource.name), alert.text, body, now, simulated=customer.simulated, calls=calls
    )
