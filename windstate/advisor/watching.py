"""Watches the plants that are under an order, with no page open, and raises and ends their alerts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from django.db.models import Exists, OuterRef

from portal.config import database
from portal.core import clock, easing, facts, schedules
from portal.notify.callouts import operations as callouts
from portal.notify.callouts.models import Alert, Cause
from portal.notify.callouts.queries import standing
from portal.records import queries as records
from portal.records.models import Order, Resource
from windstate.advisor import area, plants
from windstate.advisor.plants import PlantView
from windstate.engine import alerts, models, queries
from windstate.rules import links
from windstate.rules.links import AckStatus

MOST_AT_ONCE = 20  # plants take turns, so that a sweep's cost does not grow with the fleet
TO_ACKNOWLEDGE = timedelta(minutes=1)
TO_BEGIN_MOVING = timedelta(minutes=2)  # no plant is on course in an order's first seconds
LAST_MINUTES = timedelta(minutes=7)  # of ten, since a steady pace takes three readings to show
LATELY = timedelta(minutes=30)  # a plant whose last reading is older has no live readings to lose
_OF_PLANTS = Cause.ORDER, Cause.OFF_COURSE, Cause.ACK, Cause.FEED
_last_watched = 0


def sweep(now: datetime) -> None:
    if not (pks := _whose_turn(now)):
        return
    with database.held("plant-watch", wait=False) as is_mine:
        if is_mine:
            _watch(pks, now)


def _whose_turn(now: datetime) -> list[int]:
    global _last_watched
    orders = Order.objects.filter(resource=OuterRef("pk"), stop_at__gt=now, start_at__lte=now + plants.LEAD)
    ordered = Resource.objects.filter(Exists(orders), Resource.held_at(now)).values_list("pk", flat=True)
    alerted = standing(*_OF_PLANTS).exclude(resource=None)
    every = {*ordered, *alerted.values_list("resource", flat=True)}
    pks = sorted(every, key=lambda pk: (pk <= _last_watched, pk))[:MOST_AT_ONCE]
    _last_watched = pks[-1] if pks else 0
    return pks


def _watch(pks: list[int], now: datetime) -> None:
    # Alerts are read before the facts, so that one which is raised meanwhile is not judged by older facts.
    known = defaultdict(list)
    for alert in standing(*_OF_PLANTS).filter(resource__in=pks):
        known[alert.resource_id].append(alert)
    areas = {simulated: area.current(each, now) for simulated, each in queries.areas().items()}
    rows = list(Resource.objects.filter(Resource.held_at(now), pk__in=pks).select_related("customer"))
    new, over = [], []
    for view in plants.of_rows(rows, set(), areas, records.tariff()):
        its = known[view.row.pk]
        found = {each.key: each for each in causes(view, its)}
        new += [alert for key, alert in found.items() if all(each.key != key for each in its)]
        over += [each.pk for each in its if each.cause != Cause.ORDER and each.key not in found]
        over += [each.pk for each in its if each.cause == Cause.ORDER and _is_settled(view, each)]
    if over:
        callouts.end(Alert.objects.filter(pk__in=over), now)
    if new:
        callouts.raise_alerts(new, now)


def causes(view: PlantView, known: Sequence[Alert] = ()) -> list[Alert]:
    """Return an alert for each thing that is wrong at the plant, given its alerts that stand. Nothing is stored."""
    return [*_off_course(view, known), *_missing_acks(view), *_lost_readings(view, known)]


def _off_course(view: PlantView, known: Sequence[Alert]) -> Iterator[Alert]:
    if not (view.instruction and view.is_under_order):
        return
    raised = [each for each in known if each.cause == Cause.OFF_COURSE]
    if not (projection := view.projection):
        yield from raised  # with no fresh reading, nothing says that the plant has come right
        return
    now = view.area.now
    is_new = any(each.cause == Cause.ORDER and now - each.raised_at < TO_BEGIN_MOVING for each in known)
    is_pressing = projection.deadline and projection.deadline - now <= LAST_MINUTES and not is_new
    if not projection.on_course and (raised or is_pressing):
        text = f"{view.row.name} is not on course to comply. {projection.action}"
        detail = f"A projection at {clock.time_text(now)}: {projection.pace_text} {projection.outcome}"
        yield alerts.about(view.row, Cause.OFF_COURSE, f"course {view.row.pk}", text, detail=detail)


def _missing_acks(view: PlantView) -> Iterator[Alert]:
    for level, ack in view.acks.items():
        if ack.is_missing and ack.since and view.area.now - ack.since >= TO_ACKNOWLEDGE:
            what = "was dropped at" if ack.status is AckStatus.DROPPED else "has been owed since"
            text = f"{view.row.name}: the Level {level} ACK {what} {clock.time_text(ack.since)}"
            key = f"{links.ack_point(view.link, level)} {view.row.pk}"
            yield alerts.about(view.row, Cause.ACK, key, text, detail="Only the plant's link can send an ACK.")


def _lost_readings(view: PlantView, known: Sequence[Alert]) -> Iterator[Alert]:
    if not view.is_under_order or view.generation is not None:
        return
    if raised := [each for each in known if each.cause == Cause.FEED]:
        yield from raised
    elif view.reading and view.area.now - view.reading.until <= LATELY:
        text = f"{view.row.name} is under an order, and has had no reading since {clock.time_text(view.reading.until)}"
        detail = "Touchline cannot tell whether the plant complies."
        yield alerts.about(view.row, Cause.FEED, f"readings {view.row.pk}", text, detail=detail)


def _is_settled(view: PlantView, alert: Alert) -> bool:
    """Return whether an unknown target is now known, or a curtailment is reloaded. The engine ends other orders."""
    if alert.key.startswith(alerts.NO_TARGET_KEY):
        return view.unknown_from is None
    curtailments = [each for each in view.plant.orders if each.kind is facts.OrderKind.CURTAILMENT]
    if len(curtailments) < 2:
        return False
    told = models.Alert.objects.filter(pk=alert.key.removeprefix(alerts.ORDER_KEY))
    name = told.values_list("order__name", flat=True).first()
    return any(_is_reloaded(view, order, curtailments) for order in curtailments if order.order_id == name)


def _is_reloaded(view: PlantView, order: facts.Order, curtailments: list[facts.Order]) -> bool:
    frame, tags = view.plant.frame, [tag for tag in view.plant.tags if tag.tag_id == order.tag_id]
    is_eased = any(easing.likeness(e) == easing.likeness(order) and e.given_at > order.given_at for e in curtailments)
    if not (tags and is_eased) or clock.up(order.stop) > frame.stop:
        return False
    (schedule,) = schedules.after_curtailments(tags, curtailments, frame, view.plant.tariff)
    return not schedule.cut[frame.whole_minutes(view.area.now, order.stop)].any()
