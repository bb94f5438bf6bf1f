"""Choosing who is called next, and queueing one message to each for all of their alerts."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, timedelta

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.notify import outbox
from portal.notify.callouts import letters
from portal.notify.callouts.models import Alert, Call, Callee, Turn
from portal.notify.models import Destination
from portal.records.queries import batches


def destinations(turns: Collection[Turn], now: datetime) -> dict[Callee, list[Destination]]:
    """Return the ways to reach each of the turns' callees. One who cannot be reached has none."""
    people = {turn.user for turn in turns if turn.user}
    personal = outbox.destinations_of(people, now)
    found: dict[Callee, list[Destination]] = {person: personal[person.pk] for person in people}
    return found | {turn.channel: [] if turn.channel.removed_at else [turn.channel] for turn in turns if turn.channel}


def may_hear(callee: Callee, customer_id: int, plant: str | None) -> bool:
    """Return whether the callee may be told of that plant or, with none, of what concerns all the customer's."""
    if not isinstance(callee, User):
        return callee.customer_id == customer_id
    return gate.acts_for(callee, customer_id, plant) if plant else gate.works_for(callee, customer_id)


def call_next(alerts: Sequence[Alert], now: datetime) -> list[Call]:
    """Call the next person for each alert, and store when the one after is due. The caller holds the alerts' rows."""
    turns = list(Turn.objects.filter(customer__in={a.customer_id for a in alerts}).select_related("user", "channel"))
    ways, called = (destinations(turns, now), _called(alerts)) if turns else ({}, {})
    lists, on_duty = defaultdict(list), {turn for turn in turns if turn.hours.hold(now)}
    for turn in turns:
        if ways[turn.callee]:
            lists[turn.customer_id].append(turn)
    grouped: dict[tuple[Callee, int, bool], list[Alert]] = defaultdict(list)
    for alert in alerts:
        for callee in _advance(alert, lists[alert.customer_id], on_duty, called.get(alert.pk, set()), now):
            grouped[callee, alert.customer_id, alert.is_drill].append(alert)

    calls, messages = [], []
    last_called = {alert.pk: callee for (callee, _, _), its in grouped.items() for alert in its}
    for (callee, _, _), its in grouped.items():
        key = _key(callee, its)
        message = letters.call_out(key, its, now, is_passed_on=any(alert.pk in called for alert in its))
        messages += [(destination, message) for destination in ways[callee]]
        to = {"user" if isinstance(callee, User) else "channel": callee}
        calls += [Call(alert=alert, key=key, at=now, **to) for alert in its]
        for alert in its:
            if last_called[alert.pk] == callee:
                alert.awaited_key = key
    _save_waits(alerts)
    if messages:
        outbox.send(messages, now)
    return Call.objects.bulk_create(calls, batch_size=500)


def _advance(
    alert: Alert, turns: list[Turn], on_duty: set[Turn], called: set[Callee], now: datetime
) -> Iterator[Callee]:
    """Yield who is called now: the first on duty who has not been called, and the next too if that one has no wait."""
    plant = alert.resource.name if alert.resource else None
    alert.due_at, alert.awaited_key, told = None, "", set(called)
    for turn in turns:
        if turn.callee in told or alert.cause not in turn.causes or not may_hear(turn.callee, alert.customer_id, plant):
            continue
        if turn not in on_duty:
            alert.due_at = clock.instant(clock.down(now) + 1)  # their hours may have begun by then
            continue
        told.add(turn.callee)
        yield turn.callee
        if turn.wait_minutes:
            alert.due_at = now + timedelta(minutes=turn.wait_minutes)
            return


def _called(alerts: Sequence[Alert]) -> dict[int, set[Callee]]:
    found = defaultdict(set)
    for pks in batches([alert.pk for alert in alerts]):
        for call in Call.objects.filter(alert__in=pks).select_related("user", "channel"):
            found[call.alert_id].add(call.callee)
    return dict(found)


def _key(callee: Callee, alerts: Sequence[Alert]) -> str:
    """Name the message. It leaves the customer out, so that someone on several lists hears once of a lost feed."""
    causes = sorted((each.cause, each.key, each.resource_id or 0, each.raised_at.timestamp()) for each in alerts)
    return f"alerts {hashlib.sha256(repr((type(callee).__name__, callee.pk, causes)).encode()).hexdigest()[:32]}"


def _save_waits(alerts: Sequence[Alert]) -> None:
    alike = defaultdict(list)
    for alert in alerts:
        alike[alert.due_at, alert.awaited_key].append(alert.pk)
    for (due_at, key), its in alike.items():
        for pks in batches(its):
            Alert.objects.filter(pk__in=pks).update(due_at=due_at, awaited_key=key)
