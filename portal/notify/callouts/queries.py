"""Alerts with their calls and deliveries, and the hours that a call list leaves open."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import QuerySet

from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.core.facts import ResourceKind
from portal.notify import queries as notify
from portal.notify.callouts import calling, hours
from portal.notify.callouts.models import Alert, Call, Callee, Cause, Turn
from portal.notify.models import Delivery
from portal.records.models import Resource
from portal.records.queries import batches


@dataclass
class Group:
    """Alerts that were raised together, and have fared alike since."""

    alerts: list[Alert] = field(default_factory=list)
    calls: dict[str, tuple[Call, list[Delivery]]] = field(default_factory=dict)  # by key

    @property
    def first(self) -> Alert:
        return self.alerts[0]

    @property
    def ids(self) -> str:
        return " ".join(str(each.pk) for each in self.alerts)


@dataclass(frozen=True)
class Gap:
    """Hours in which nobody would be called."""

    hours: tuple[str, ...]
    causes: list[Cause]  # none: any cause
    plants: tuple[str, ...]  # none: every plant


def standing(*causes: Cause) -> QuerySet[Alert]:
    """Return everyone's real alerts of those causes that have not ended. A page must go through the gate instead."""
    return Alert.objects.filter(cause__in=causes, ended_at=None, is_drill=False)


def grouped(viewer: User, alerts: Iterable[Alert]) -> list[Group]:
    """Group alerts that have passed the gate, in their order, with each group's calls and their deliveries."""
    groups: dict[tuple[object, ...], Group] = defaultdict(Group)
    of_alert = {}
    for each in alerts:
        fate = each.raised_at, each.seen_at, each.seen_by_id, each.ended_at, each.due_at
        of_alert[each.pk] = group = groups[each.customer_id, each.cause, each.is_drill, *fate]
        group.alerts.append(each)
    deliveries: dict[str, list[Delivery]] = defaultdict(list)
    for pks in batches(of_alert):
        for call in gate.visible(viewer, Call).filter(alert__in=pks).select_related("user", "channel"):
            of_alert[call.alert_id].calls.setdefault(call.key, (call, deliveries[call.key]))
    for keys in batches(list(deliveries)):  # a message may name other plants too, so its words are left behind
        for sent in Delivery.objects.filter(key__in=keys).select_related("destination").defer("subject", "body"):
            deliveries[sent.key].append(sent)
    return list(groups.values())


def turns(viewer: User) -> QuerySet[Turn]:
    return gate.visible(viewer, Turn).select_related("user", "channel")


def callees(customer: Customer) -> list[Callee]:
    """Return the people and the shared channels that may be put on the customer's call list."""
    return [*sorted(gate.colleagues(customer.pk), key=str), *notify.in_use().filter(customer=customer)]


def reachable(listed: Sequence[Turn], now: datetime) -> list[Turn]:
    """Return the turns whose callee still works for the customer, and has a destination."""
    ways = calling.destinations(listed, now) if listed else {}
    return [turn for turn in listed if ways[turn.callee] and calling.may_hear(turn.callee, turn.customer_id, None)]


def gaps(viewer: User, customer: Customer, able: Sequence[Turn]) -> list[Gap]:
    """Return what the reachable turns leave open, for the causes that the viewer's plants can have."""
    plants = gate.visible(viewer, Resource).filter(customer=customer, held_until=None).order_by("name")
    alike: dict[tuple[Turn, ...], dict[str, set[Cause]]] = defaultdict(dict)
    for name, kind in plants.values_list("name", "kind") or [("", "")]:
        its = tuple(turn for turn in able if calling.may_hear(turn.callee, customer.pk, name))
        alike[its][name] = set(Cause) - {Cause.DEVIATION if kind == ResourceKind.WIND else Cause.ACK}
    found = []
    for its, causes_of in alike.items():
        possible, by_hours = set().union(*causes_of.values()), defaultdict(list)
        for cause in (each for each in Cause if each in possible):
            if left := hours.uncovered(turn.hours for turn in its if cause in turn.causes):
                by_hours[tuple(map(str, left))].append(cause)
        names = tuple(causes_of) if len(alike) > 1 else ()
        found += [Gap(left, [] if set(causes) == possible else causes, names) for left, causes in by_hours.items()]
    return found
