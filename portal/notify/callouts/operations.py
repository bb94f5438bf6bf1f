"""Raising, passing on, seeing and ending alerts.

An alert, its calls and their messages commit together, so a restart can neither lose a call-out nor repeat one.
Nothing here writes to the audit trail, which the grid operator's staff read.
"""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from portal.accounts.models import User
from portal.notify import outbox
from portal.notify.callouts import calling
from portal.notify.callouts.models import Alert, Call
from portal.notify.models import Delivery
from portal.records.queries import batches

# A cause that comes back this soon is the same one, so a value that wavers calls nobody again.
RELAPSE = timedelta(minutes=5)
_enders: list[Callable[[datetime], None]] = []


def on_sweep(end_past: Callable[[datetime], None]) -> None:
    """Register a function that ends an app's alerts whose cause is over. It runs before any alert is passed on."""
    _enders.append(end_past)


@transaction.atomic(savepoint=False)
def raise_alerts(found: Sequence[Alert], now: datetime) -> list[Call]:
    """Store those of the unsaved alerts that do not stand already, call the first people, and return those calls.

    The caller sees to it that no other transaction raises the same key at the same time.
    """
    wanted = {(each.customer_id, each.cause, each.key): each for each in found}
    recent = Alert.objects.filter(Q(ended_at=None) | Q(ended_at__gt=now - RELAPSE)).order_by("-pk")
    for keys in batches(sorted({each.key for each in found})):
        for known in recent.filter(key__in=keys):
            if wanted.pop((known.customer_id, known.cause, known.key), None) and known.ended_at:
                Alert.objects.filter(pk=known.pk).update(ended_at=None)
                _reinstate([known.pk], now)
    for alert in wanted.values():
        alert.raised_at = now
    new = Alert.objects.bulk_create(wanted.values(), batch_size=500)
    return calling.call_next(new, now) if new else []


def end(alerts: QuerySet[Alert], now: datetime) -> None:
    """End those of the alerts that stand. Nobody more is called about them."""
    for pks in batches(list(alerts.filter(ended_at=None).values_list("pk", flat=True))):
        with transaction.atomic():
            Alert.objects.filter(pk__in=pks, ended_at=None).update(ended_at=now)
            _withdraw(pks, "Its alert ended first.", now)


@transaction.atomic
def mark_seen(alerts: QuerySet[Alert], by: User, now: datetime) -> None:
    for pks in batches(list(alerts.values_list("pk", flat=True))):
        Alert.objects.filter(pk__in=pks, seen_at=None).update(seen_at=now, seen_by=by)
        _withdraw(pks, "Its alert was marked Seen first.", now)


@transaction.atomic
def undo_seen(alerts: QuerySet[Alert], now: datetime) -> None:
    """Take Seen back. The call list goes on from where it stopped."""
    for pks in batches(list(alerts.values_list("pk", flat=True))):
        Alert.objects.filter(pk__in=pks).update(seen_at=None, seen_by=None)
        _reinstate(pks, now)


def sweep(now: datetime) -> None:
    """End alerts of past hours and former plants. Pass on those that nobody saw in time, or that reached nobody."""
    end(Alert.objects.filter(Q(until__lte=now) | Q(resource__held_until__lte=now) | ~Alert.CUSTOMER_SEES), now)
    for end_past in _enders:
        end_past(now)
    tried = Delivery.objects.filter(key=OuterRef("awaited_key"))
    lost = Q(state__in=[Delivery.State.FAILED, Delivery.State.WITHDRAWN])
    reached_nobody = ~Q(awaited_key="") & ~Exists(tried.exclude(lost))
    due = Alert.objects.filter(Q(due_at__lte=now) | reached_nobody, ended_at=None, seen_at=None, due_at__isnull=False)
    # Looking first spares an idle sweep from taking SQLite's write lock.
    if due.exists():
        with transaction.atomic():
            held = due.select_for_update(skip_locked=True, of=["self"]).select_related("customer", "resource")
            calling.call_next(list(held.order_by("pk")), now)


def _withdraw(pks: Sequence[int], why: str, now: datetime) -> None:
    """Stop trying the alerts' messages, but for one that also tells of an alert which still needs somebody."""
    needed = Call.objects.filter(key=OuterRef("key"), alert__ended_at=None, alert__seen_at=None)
    keys = Call.objects.filter(alert__in=pks).values("key")
    outbox.withdraw(Delivery.objects.filter(~Exists(needed), key__in=keys), why, now)


def _reinstate(pks: Sequence[int], now: datetime) -> None:
    """Send the alerts' withdrawn messages after all, if the alerts need somebody again."""
    needed = Call.objects.filter(alert__in=pks, alert__ended_at=None, alert__seen_at=None)
    outbox.reinstate(Delivery.objects.filter(key__in=needed.values("key")), now)
