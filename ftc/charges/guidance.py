"""Guidance on a resource's current orders, from its stored records."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from ftc.charges.inputs import Group, gather, groups
from ftc.charges.models import Charge
from ftc.rules import guidance as rules
from ftc.rules import trend
from ftc.rules.assessment import Inputs
from ftc.rules.episodes import Checkpoint
from portal.core import clock
from portal.core.guidance import Guidance
from portal.core.tariff import Tariff
from portal.live.guidance import Charged, Facts
from portal.records.models import Order, Resource

_NEVER = datetime.max.replace(tzinfo=UTC)


def _recent(resource: Resource, now: datetime) -> list[Group]:
    """Group only the last day's orders, unless an episode that is not over reaches back to that day's start."""
    since = now - timedelta(days=1)
    found = [each for each in groups(resource, (since, _NEVER)) if each.stop > now]
    if not found or found[0].start >= since + timedelta(hours=1):
        return found
    return _from_checkpoint(resource, found[0], now) or groups(resource)


def _from_checkpoint(resource: Resource, long: Group, now: datetime) -> list[Group]:
    """Return the groups from the checkpoint of that one's charge on, so that its length costs nothing."""
    stored = list(Charge.objects.filter(pk__in=long.charge_ids).values_list("current__checkpoint", flat=True))
    if len(stored) != 1 or not stored[0] or (since := Checkpoint(*stored[0])).minute > clock.down(now) - clock.HOUR:
        return []
    found = groups(resource, (clock.instant(since.minute), _NEVER))
    # An order that has changed since then may have parted the episode.
    if clock.down(found[0].start) > since.minute or not found[0].orders.keys() & long.orders.keys():
        return []
    return [replace(found[0], since=since), *found[1:]]


def charged(resources: Sequence[Resource], since: datetime, now: datetime) -> Charged:
    orders = Order.objects.filter(resource__in=resources, stop_at__gte=since, start_at__lte=now, charged__isnull=False)
    found: Charged = defaultdict(dict)
    for pk, charge_id, cents in orders.values_list("resource", "charged__charge", "charged__charge__current__cents"):
        found[pk][charge_id] = Decimal(cents).scaleb(-2)
    return found


def guidance(resource: Resource, tariff: Tariff, now: datetime) -> Guidance | None:
    """Return guidance for the first episode that still asks something of the resource, or else the one in progress."""
    horizon = rules.horizon(now)

    def guide(group: Group) -> Guidance:
        found = rules.guide(*gather(resource, group, tariff, horizon, now - trend.LOOK_BACK), now)
        return replace(found, charge_id=min(group.charge_ids, default=None))

    current = (group for group in _recent(resource, now) if group.stop > now and group.start < horizon)
    return rules.most_pressing(map(guide, current))


def from_facts(given: Facts, now: datetime) -> Guidance | None:
    return rules.from_facts(Inputs(*given, metered_until=None), now)
