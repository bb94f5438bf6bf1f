"""Guidance on a resource's current orders, from its stored records."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from ftc.charges.inputs import Group, gather, groups
from ftc.rules import guidance as rules
from portal.core.guidance import Guidance
from portal.core.tariff import Tariff
from portal.live.guidance import Charged
from portal.records.models import Order, Resource


def _recent(resource: Resource, now: datetime) -> list[Group]:
    """Group only the last day's orders, unless an episode that is not over reaches back to that day's start."""
    since = now - timedelta(days=1)
    found = [each for each in groups(resource, (since, datetime.max.replace(tzinfo=UTC))) if each.stop > now]
    return groups(resource) if found and found[0].start < since + timedelta(hours=1) else found


def charged(resources: Sequence[Resource], since: datetime, now: datetime) -> Charged:
    orders = Order.objects.filter(resource__in=resources, stop_at__gte=since, start_at__lte=now, charged__isnull=False)
    found: Charged = defaultdict(dict)
    for pk, charge_id, cents in orders.values_list("resource", "charged__charge", "charged__charge__current__cents"):
        found[pk][charge_id] = Decimal(cents).scaleb(-2)
    return found


def guidance(resource: Resource, tariff: Tariff, now: datetime) -> Guidance | None:
    """Return guidance for the first episode that still asks something of the resource, or else the one in progress."""
    found, horizon = None, rules.horizon(now)
    for group in _recent(resource, now):
        if group.stop > now and group.start < horizon:
            guide = rules.guide(*gather(resource, group, tariff, horizon), now)
            guide = replace(guide, charge_id=min(group.charge_ids, default=None))
            if guide.instructions:
                return guide
            found = found or guide
    return found
