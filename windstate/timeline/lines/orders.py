"""Orders, whether their levels were reached, and what their intervals cost."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from django.utils.text import capfirst

from portal.core import clock, units
from portal.core.facts import Channel
from portal.core.outcomes import Answer, Cost, Response
from portal.records.models import Order
from windstate.engine.alerts import order_text
from windstate.timeline import incidents
from windstate.timeline.entries import Entry, Kind

Responses = dict[tuple[int, str], Response]  # by the resource's id and the order's name
INTERVAL = clock.INTERVAL * clock.MINUTE
_CHANNELS = {Channel.ETAG: "by e-Tag", Channel.PHONE: "by phone", Channel.SIGNAL: "by signal"}


def asks(order: Order, at: datetime) -> str:
    """Say what an order asks from an instant on, in an alert's words."""
    return capfirst(order_text(order, at).removeprefix(f"{order.resource.name}: "))


def given(orders: Iterable[Order], responses: Responses, now: datetime) -> Iterator[Entry]:
    """Yield each order, how it was answered by `now`, and the end of each episode."""
    for episode in incidents.by_episode(orders):
        plant = episode[0].resource.name
        for order in episode:
            fact, response = order.fact(plant), responses.get((order.resource_id, order.name))
            detail = f"Order {order.name}, {_CHANNELS[fact.channel]}."
            if response and response.window < clock.down(order.stop_at):
                detail += f" FTC Window from {clock.time_near_text(clock.instant(response.window), fact.given_at)}."
            # A target that moves gives an order a minute, and most of those ask nothing new.
            if order is not episode[0] and response and (remark := _routine(response)):
                detail += f" {remark}"
            elif order.start_at < now:
                yield _answered(order, response, now)
            yield Entry(fact.given_at, Kind.ORDER, plant, asks(order, min(fact.given_at, fact.start)), detail)
        if (last := max(episode, key=lambda order: order.stop_at)).stop_at <= now:
            what = "The order" if len(episode) == 1 else "The last order"
            yield Entry(last.stop_at, Kind.ORDER, plant, f"{what} {'was released' if last.released else 'ended'}")


def _routine(response: Response) -> str:
    if response.answer is Answer.IN_TIME and response.minutes == 0:
        return "The plant was at this level already."
    return "Nothing was due." if response.answer is Answer.NOTHING_DUE else ""


def _answered(order: Order, response: Response | None, now: datetime) -> Entry:
    plant, at, stands = order.resource.name, min(order.stop_at, now), now < order.stop_at
    if not response:
        return Entry(at, Kind.LEVEL, plant, "Not known yet", "The order has not been assessed.", "caution", "", stands)
    if response.reached is not None and (reached_at := clock.instant(response.reached)) <= now:
        if response.minutes is None:
            detail = "Earlier readings are missing, so the time to comply is not known."
        else:
            detail = f"It took {units.counted(response.minutes, 'minute')} to comply."
        text, style = {
            Answer.IN_TIME: ("Reached in time", "complied"),
            Answer.LATE: ("Reached late", "alarm"),
            Answer.UNKNOWN: ("Reached, perhaps late", "caution"),
        }[response.answer]
        return Entry(reached_at, Kind.LEVEL, plant, text, detail, style)
    if response.answer is Answer.NOTHING_DUE:
        return Entry(at, Kind.LEVEL, plant, "Nothing was due", "The order set no level in its FTC Window.")
    if stands or response.answer is Answer.NOT_YET:
        return Entry(at, Kind.LEVEL, plant, "No reading at the level yet", style="caution", stands=stands)
    if response.answer is Answer.NEVER:
        return Entry(at, Kind.LEVEL, plant, Answer.NEVER.value, style="alarm")
    return Entry(at, Kind.LEVEL, plant, Answer.UNKNOWN.value, style="caution")


def charged(plant: str, intervals: Iterable[Cost], now: datetime) -> Iterator[Entry]:
    """Yield, at its end, each interval that has a charge, a waiver or a minute with no reading."""
    for each in intervals:
        if each.amount or each.waived or each.missing_minutes:
            stop = each.start + INTERVAL
            amount = units.dollars(each.amount) if each.amount or not each.missing_minutes else "Not known"
            text = f"{amount} for {clock.wall(each.start, '%H:%M')}–{clock.time_text(stop)}"
            remarks = [
                (stop > now, "The interval was not over."),
                (each.waived, f"This is after a waiver of {units.dollars(each.waived)}."),
                (each.missing_minutes, f"Readings are missing for {units.counted(each.missing_minutes, 'minute')}."),
                (each.is_provisional and not each.missing_minutes, "The price index may still raise it."),
            ]
            detail = " ".join(remark for holds, remark in remarks if holds)
            style = "alarm" if each.amount else "caution" if each.missing_minutes else ""
            yield Entry(min(stop, now), Kind.COST, plant, text, detail, style, each.link)
