"""Starting, playing and ending drills. Nothing here writes a record, or to the audit trail, which staff read."""

from datetime import datetime, timedelta

from django.db import IntegrityError, transaction

from portal.accounts.models import Customer, User
from portal.core import clock
from portal.core.facts import ResourceKind
from portal.live import pulse
from portal.notify.callouts import operations as callouts
from portal.notify.callouts.models import Alert
from portal.records.models import Order, SentHour
from windstate.drill import alerts, queries, truth
from windstate.drill.models import Drill, Script
from windstate.drill.queries import HOUR
from windstate.drill.simulation import OPENS
from windstate.drill.sources import PastHour, played
from windstate.engine.models import Event

# A drill is looked at for alerts this often for each so many plants, so that a big one cannot hold up the charges.
PLAY_EVERY, PLANTS_AT_ONCE = timedelta(seconds=4), 50


class Refused(Exception):
    """Its text tells the user why the drill cannot start."""


def start(user: User, customer: Customer, script: str, now: datetime, past: datetime | None = None) -> Drill:
    """Start a simulated hour or, with `past`, the 60 minutes from then."""
    opens_at = clock.instant(clock.down(past)) if past else clock.hour_of(now) + OPENS
    drill = Drill(
        customer=customer,
        script=script,
        opens_at=opens_at,
        closes_at=(opens_at if past else clock.hour_of(now)) + HOUR,
        started_at=now,
        started_by=user,
        play_at=now,
    )
    if alarm := truth.of_customer(customer, now, now).alarm:
        raise Refused(f"A drill cannot start now, because {alarm}.")
    (_check_past if past else _check_simulated)(drill)
    watch(now)  # the last drill may have run out while no worker was running
    try:
        with transaction.atomic():
            drill.save()
    except IntegrityError:
        raise Refused(f"A drill is already running for {customer}. Stop it first.") from None
    pulse.beat()
    return drill


def _check_simulated(drill: Drill) -> None:
    kinds = set(queries.plants(drill.customer_id).values_list("kind", flat=True))
    if not kinds:
        raise Refused(f"{drill.customer} has no plant yet.")
    if drill.script != Script.PHONED and ResourceKind.WIND not in kinds:
        raise Refused(f"That drill needs a wind plant, and {drill.customer} has none. Choose an order by phone.")


def _check_past(drill: Drill) -> None:
    if drill.closes_at > drill.started_at:
        raise Refused("That hour is not over yet. Choose a time that is at least an hour ago.")
    source, start, stop = PastHour(drill, drill.started_at), drill.opens_at, drill.closes_at
    wind, hour = source.cast().filter(kind=ResourceKind.WIND), clock.hour_of(start)
    states = Event.objects.filter(simulated=source.area.simulated, at__gte=hour, at__lt=stop).exclude(code=0)
    if not (
        Order.objects.filter(resource__in=source.cast(), start_at__lt=stop, stop_at__gt=start).exists()
        or SentHour.objects.filter(resource__in=wind, start_at__gte=hour, start_at__lt=stop, is_eventful=True).exists()
        or (wind.exists() and states.exists())
    ):
        raise Refused(
            f"The hour from {clock.minute_text(start)} has no Warning, Level or order for {drill.customer}. "
            "Choose another, or a simulated one."
        )


def ending(drill: Drill, behind: truth.Truth, now: datetime) -> str:
    """Say why a running drill must end now, or nothing if it may go on."""
    if now >= drill.due_to_end_at:
        return "It ran to its end."
    return f"It was ended because {behind.alarm}." if behind.alarm else ""


def stop(drill: Drill, user: User, now: datetime) -> None:
    why = ending(drill, truth.of_customer(drill.customer, drill.started_at, now), now)
    _end(drill, why or f"It was stopped by {user.username}.", now)


def watch(now: datetime) -> None:
    """End the drills that have run out, and those that something real has overtaken."""
    for drill in Drill.objects.filter(ended_at=None).select_related("customer"):
        if why := ending(drill, truth.of_customer(drill.customer, drill.started_at, now), now):
            _end(drill, why, now)


@transaction.atomic
def _end(drill: Drill, why: str, now: datetime) -> None:
    at = min(now, drill.due_to_end_at)
    if Drill.objects.filter(pk=drill.pk, ended_at=None).update(ended_at=at, ending=why):
        callouts.end(Alert.objects.filter(queries.of_drill(drill)), at)
        pulse.beat()


def play(now: datetime) -> None:
    """Raise the alerts that each running drill has come to, and end those whose causes it has passed."""
    for drill in Drill.objects.filter(ended_at=None, play_at__lte=now).select_related("customer"):
        if now >= drill.due_to_end_at:
            continue
        source = played(drill, now)
        found, rest = alerts.standing(source), PLAY_EVERY * (1 + source.cast().count() // PLANTS_AT_ONCE)
        with transaction.atomic():
            # This holds the drill's row, so one that has just ended, or that another worker has played, raises none.
            if not Drill.objects.filter(pk=drill.pk, ended_at=None, play_at=drill.play_at).update(play_at=now + rest):
                continue
            wanted = {(each.cause, each.key) for each in found}
            held = Alert.objects.filter(queries.of_drill(drill), ended_at=None)
            callouts.end(held.filter(pk__in=[a.pk for a in held if (a.cause, a.key) not in wanted]), now)
            if callouts.raise_alerts(found, now):
                pulse.beat()
