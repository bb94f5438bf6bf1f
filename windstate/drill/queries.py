"""Drills, their alerts, and the past hours that are worth playing."""

from datetime import datetime, timedelta

from django.db.models import Q, QuerySet

from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.core import clock
from portal.notify.callouts.models import Alert
from portal.records.models import Order, Resource
from windstate.drill.models import Drill

HOUR = timedelta(hours=1)
LEAD_IN = timedelta(minutes=3)  # a suggested hour starts this long before its first order
MOST_SUGGESTED, ORDERS_SEARCHED = 5, 500


def on_screen(user: User, since: datetime) -> Drill | None:
    """Return the user's latest drill that is running, or else the latest that has ended since that time."""
    found = gate.visible(user, Drill).filter(Q(ended_at=None) | Q(ended_at__gt=since)).select_related("customer")
    return max(found, key=lambda drill: (not drill.ended_at, drill.pk), default=None)


def customers(user: User) -> list[Customer]:
    """Return those for whom the user may start a drill. It takes over all their screens, so some plants won't do."""
    return [each for each in gate.visible(user, Customer).order_by("name") if gate.acts_for(user, each.pk)]


def plants(customer_id: int) -> QuerySet[Resource]:
    return Resource.objects.filter(customer=customer_id, held_until=None)


def of_drill(drill: Drill) -> Q:
    return Q(customer=drill.customer_id, is_drill=True, key__startswith=drill.prefix)


def alerts(user: User, drill: Drill) -> QuerySet[Alert]:
    return gate.visible(user, Alert).filter(of_drill(drill)).order_by("raised_at", "pk")


def eventful_hours(user: User, now: datetime) -> dict[datetime, list[str]]:
    """Return the start of each of the latest hours in which an order began, with the plants that it was for."""
    orders = gate.visible(user, Order).filter(resource__held_until=None, start_at__lte=now - HOUR)
    by_hour: dict[datetime, list[tuple[datetime, str]]] = {}
    for start, name in orders.order_by("-start_at").values_list("start_at", "resource__name")[:ORDERS_SEARCHED]:
        by_hour.setdefault(clock.hour_of(start), []).append((start, name))
    return {
        clock.instant(clock.down(min(its)[0] - LEAD_IN)): sorted({name for _, name in its})
        for its in list(by_hour.values())[:MOST_SUGGESTED]
    }
