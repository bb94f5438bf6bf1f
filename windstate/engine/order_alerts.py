"""Chooses the new and corrected orders that need action, and so deserve an alert."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce

from portal.core import clock, codec
from portal.core.tightening import asks_more
from portal.records.changes import Changes
from portal.records.models import Allocation, Order, Resource
from windstate.engine.models import Alert
from windstate.rules import limits

# A group's shares can move every minute. Within this time of an alert, only a deep drop gives another.
QUIET = timedelta(minutes=10)
DEEP_DROP_PERCENT = 10


def needing_action(changes: Changes) -> list[Order]:
    """Return the import's orders that ask more of a plant than was asked of it before."""
    now = changes.at
    news = [row for row in (*changes.added_orders, *changes.tightened_orders) if row.stop_at > now]
    if not news:
        return []
    before = {(each.resource_id, each.key): each.before for each in changes.corrections if each.table == "orders"}
    standing, new_pks = defaultdict(list), {row.pk for row in news}
    for row in Order.objects.filter(resource__in={row.resource_id for row in news}, stop_at__gt=now):
        if row.pk not in new_pks:
            standing[row.resource_id].append(row)
    found, shares = [], group_shares(news, now)
    for row in news:
        name, was = row.resource.name, before.get((row.resource_id, row.name))
        order, others = row.fact(name), [other.fact(name) for other in standing[row.resource_id]]
        is_stricter = asks_more(order, others, now) and asks_more(order, [codec.order(was)] if was else [], now)
        keeps_moving = row.implied_by == "signals" or row in shares
        if is_stricter and not (keeps_moving and _is_small_move(row, now)):
            found.append(row)
    return found


def group_shares(rows: Iterable[Order], now: datetime) -> set[Order]:
    """Return the orders that a Limit gave to members of netted or CSGI groups."""
    ours = [row for row in rows if limits.is_ours(row.fact(row.resource.name))]
    dated = Allocation.objects.filter(resource=OuterRef("pk"), start_at__lte=now, group__isnull=False)
    group = Coalesce(Subquery(dated.order_by("-start_at").values("group")[:1]), "group")
    groups = dict(Resource.objects.filter(pk__in={row.resource_id for row in ours}).values_list("pk", group))
    return {row for row in ours if groups[row.resource_id]}


def _is_small_move(row: Order, now: datetime) -> bool:
    """Return whether the order is one more small move of a level that moves all the time, as a sent target can."""
    recent = Alert.objects.filter(resource=row.resource, at__gt=now - QUIET, at__gte=clock.hour_of(now))
    alike = Order.objects.filter(pk__in=recent.values("order"), implied_by=row.implied_by, issuer=row.issuer)
    alerted = [each.fact(row.resource.name) for each in alike]
    order = row.fact(row.resource.name)
    return any(not asks_more(order, [each], now, DEEP_DROP_PERCENT) for each in alerted)
