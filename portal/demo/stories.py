"""Simulated episodes, one for each thing that a newcomer should see the rules do."""

from typing import Any

from portal.core import clock
from portal.core.facts import POINTS_RECEIVED, Ack, Cause, Channel, Link, OrderKind
from portal.demo.plant import Plant


def complies(plant: Plant) -> None:
    plant.schedule(80)
    plant.curtail(Cause.CONGESTION, -25, (0, 60, 55))
    plant.runs((-10, 80), (6, 53), (52, 53), (70, 80))


def responds_late(plant: Plant) -> None:
    plant.schedule(85)
    plant.order(OrderKind.LIMIT, Cause.OCBR, Channel.SIGNAL, 7, (7, 60, 60))
    plant.runs((12, 85), (27, 58), (54, 58), (70, 85))


def touches_late(plant: Plant) -> None:
    plant.schedule(85)
    plant.curtail(Cause.CONGESTION, -20, (-20, 0, 70), (0, 15, 45), (15, 30, 65), (30, 60, 50))
    plant.runs((-20, 85), (-11, 68), (-6, 67), (4, 55), (11, 50), (12, 43), (16, 60))
    plant.runs((16, 60), (24, 63), (29, 62), (34, 58), (40, 54), (43, 48), (52, 48), (70, 85))


def is_exempt(plant: Plant) -> None:
    plant.schedule(70)
    plant.curtail(Cause.OCBR, 6, (6, 60, 30))
    plant.runs((-20, 70), (0, 30), (20, 32), (50, 62), (70, 70))


def loses_exemption(plant: Plant) -> None:
    is_exempt(plant)
    plant.order(OrderKind.LIMIT, Cause.CONGESTION, Channel.SIGNAL, 22, (22, 45, 65))


def replaces_in_the_end(plant: Plant) -> None:
    plant.schedule(75)
    plant.curtail(Cause.CONGESTION, -30, (0, 60, 65))
    plant.replaces(5, 30, 60, 10)


def terminates_late(plant: Plant) -> None:
    plant.schedule(60)
    plant.curtail(Cause.CONGESTION, -15, (0, 60, 50))
    plant.terminates(-8, 15)
    plant.runs((0, 60), (30, 55), (45, 48), (60, 48), (70, 60))


def loses_telemetry(plant: Plant) -> None:
    plant.schedule(90)
    plant.order(OrderKind.LIMIT, Cause.OMP, Channel.SIGNAL, -12, (0, 120, 20))
    plant.runs((-12, 90), (-1, 18), (112, 18), (130, 90))
    plant.loses_readings(38, 57)


def is_reloaded(plant: Plant) -> None:
    plant.schedule(80)
    plant.curtail(Cause.CONGESTION, -30, (0, 120, 40))
    plant.curtail(Cause.CONGESTION, 41, (45, 120, 60))
    plant.runs((-10, 80), (8, 39), (42, 40), (50, 60), (60, 60.5), (74, 60.5), (80, 58), (112, 58), (130, 80))


def falls_short(plant: Plant) -> None:
    plant.schedule(55)
    plant.order(OrderKind.REDISPATCH_UP, Cause.CONGESTION, Channel.PHONE, 3, (3, 60, 85))
    plant.runs((4, 55), (14, 76), (33, 86), (60, 87), (75, 55))


def backs_down(plant: Plant) -> None:
    plant.schedule(80)
    plant.order(OrderKind.REDISPATCH_DOWN, Cause.CONGESTION, Channel.PHONE, 12, (12, 75, 50))
    plant.runs((13, 80), (21, 48), (72, 48), (85, 80))


def sheds_load(plant: Plant) -> None:
    plant.schedule(75)
    plant.order(OrderKind.LOAD_SHED, Cause.CONGESTION, Channel.PHONE, 8, (8, 45, 50))
    plant.runs((9, 75), (19, 49), (28, 49), (36, 45), (45, 45), (55, 75))
    plant.meters_every_two_seconds(0, 60, swing=2)


def meets_limit(plant: Plant, minutes: int) -> None:
    """The wind outruns the schedule, a Limit comes at :16, and the plant takes so many minutes to get back."""
    plant.schedule(50)
    plant.runs((8, 50), (15, 74), (17, 74), (17 + minutes, 48), (64, 48), (70, 50))


def loses_wind(plant: Plant) -> None:
    plant.schedule(50)
    plant.runs((8, 50), (15, 30), (50, 28), (75, 50))
    plant.curtail(Cause.OCBR, 17, (17, 60, 39))


def leans_on_the_area(plant: Plant) -> None:
    plant.deviates(5, -16)


def passes_one_threshold(plant: Plant) -> None:
    """The plant deviates by more than tier 1's 20 MW, and by less than its 15%."""
    plant.deviates(4, -9)


def overshoots(plant: Plant) -> None:
    plant.deviates(7, 8)


def starts_up_early_each_day(plant: Plant) -> None:
    """The plant deviates each day, too briefly for any tier, which makes a pattern."""
    for hour in range(plant.frame.start, plant.frame.stop, clock.HOUR):
        if clock.instant(hour).astimezone(clock.PACIFIC).hour == 4:
            plant.hour = hour
            plant.deviates(1, 5)


def is_three_hours_into_a_run(plant: Plant) -> None:
    plant.hour = plant.frame.stop - 3 * clock.HOUR
    plant.deviates(3, -14)


def acknowledges(plant: Plant, minute: int) -> None:
    carried = POINTS_RECEIVED[plant.resource.link or Link.WEB]
    for point in ("level1", "limit"):
        if point in carried:
            points: dict[str, Any] = {point: True}
            plant.dataset.acks.append(Ack(plant.resource.name, clock.instant(plant.hour + minute), **points))
