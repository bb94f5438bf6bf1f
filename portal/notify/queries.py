"""Destinations, their deliveries, and the emails that were not delivered."""

from collections.abc import Sequence

from django.conf import settings
from django.db.models import Max, Q, QuerySet

from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.notify import addresses
from portal.notify.models import Delivery, Destination, Service, UndeliveredEmail
from portal.records.models import Resource


def in_use() -> QuerySet[Destination]:
    """Return everyone's destinations that have not been removed. A page must narrow them to its viewer's."""
    return Destination.objects.filter(removed_at=None).order_by("pk")


def companies(user: User) -> list[Customer]:
    """Return the customers whose shared destinations the user manages. The operator's staff have none."""
    return [each for each in gate.visible(user, Customer).order_by("name") if gate.acts_for(user, each.pk)]


def destinations(user: User) -> QuerySet[Destination]:
    """Return the user's own destinations, and their companies' shared ones."""
    return in_use().filter(Q(user=user) | Q(customer__in=companies(user)))


def deliveries(user: User) -> QuerySet[Delivery]:
    """Return the messages to the user and those of their companies, newest first. A page must apply `shown`."""
    theirs = companies(user)
    shared = gate.visible(user, Delivery).filter(Q(customer__in=theirs) | Q(destination__customer__in=theirs))
    return (shared | Delivery.objects.filter(destination__user=user)).order_by("-pk")


def latest(some: Sequence[Destination]) -> dict[int, Delivery]:
    """Return each destination's newest delivery, by the destination's id."""
    newest = Delivery.objects.filter(destination__in=some).values("destination").annotate(last=Max("pk")).values("last")
    return {each.destination_id: each for each in Delivery.objects.filter(pk__in=newest)}


def shown(user: User, some: Sequence[Delivery]) -> list[Delivery]:
    """Leave out the messages about plants that the user has lost, or that have moved to another customer."""
    named = Resource.objects.filter(name__in={plant for each in some for plant in each.plants})
    owned = set(named.values_list("customer", "name"))
    return [each for each in some if may_know(user, each) and {(each.customer_id, p) for p in each.plants} <= owned]


def may_know(user: User, delivery: Delivery) -> bool:
    """Return whether the user, as they are now, acts for the customer and every plant that the message speaks of."""
    if delivery.customer_id is None:
        return user.is_active
    return all(gate.acts_for(user, delivery.customer_id, plant) for plant in delivery.plants or user.plants or [None])


def objection(delivery: Delivery) -> str:
    """Return why the message must no longer be sent, or nothing."""
    to = delivery.destination
    if to.removed_at:
        return "Its destination was removed."
    theirs = may_know(to.user, delivery) if to.user else delivery.customer_id in (None, to.customer_id)
    return "" if theirs else "Its reader does not have the access that it was written for."


def problem(to: Destination) -> str:
    """Return why nothing can be sent to the destination, or nothing."""
    if to.service == Service.EMAIL:
        return "" if to.user and to.user.email else "The account has no email address."
    if to.service not in settings.CALLOUT_HOSTS:
        return "This installation no longer allows that service."
    return "" if addresses.unseal(to.sealed) else addresses.UNREADABLE


def undelivered() -> QuerySet[UndeliveredEmail]:
    """Return the emails that wait for staff to retry or discard them, newest first."""
    return UndeliveredEmail.objects.filter(discarded_at=None).order_by("-pk")


def discarded() -> QuerySet[UndeliveredEmail]:
    """Return the emails that staff have discarded, latest first."""
    return UndeliveredEmail.objects.exclude(discarded_at=None).order_by("-discarded_at", "-pk")
