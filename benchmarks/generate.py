"""Simulated plants, each made from the seed and its own number alone."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby

import numpy as np

from portal.core import clock, facts
from portal.core.clock import Ints
from portal.core.series import Series

LAST_MINUTE = clock.down(clock.pacific_midnight(date(2026, 1, 1)))  # every history ends here
ORDERS_A_YEAR = 400
BPA = facts.MeterSource.BPA


@dataclass(frozen=True, slots=True)
class Plant:
    resource: facts.Resource
    first: int  # minute
    scheduled: Ints  # kW for each hour
    orders: list[facts.Order]
    readings: Series

    def tag_ids(self) -> list[str]:
        """For each hour. There is a tag a day, with a step an hour."""
        return [_tag_id(self.resource.name, hour) for hour in range(len(self.scheduled))]

    def dataset(self) -> facts.Dataset:
        name, hours = self.resource.name, range(self.first, LAST_MINUTE, clock.HOUR)
        steps = (
            (tag_id, facts.TagStep(clock.instant(hour), clock.instant(hour + clock.HOUR), kw))
            for tag_id, hour, kw in zip(self.tag_ids(), hours, self.scheduled.tolist(), strict=True)
        )
        by_tag = groupby(steps, lambda each: each[0])
        tags = {tag_id: facts.Tag(tag_id, name, tuple(step for _, step in its)) for tag_id, its in by_tag}
        return facts.Dataset({name: self.resource}, tags, orders=self.orders, meter={(name, BPA): self.readings})


def resource(number: int) -> facts.Resource:
    """Every fifth is not wind, and so pays for persistent deviation. A customer has five."""
    kind = facts.ResourceKind.WIND if number % 5 else facts.ResourceKind.GENERATOR
    return facts.Resource(f"PLANT{number:03}", f"Simulated customer {number // 5}", kind, 250_000, facts.Link.ICCP)


def plant(seed: int, number: int, days: int) -> Plant:
    """It follows its schedule, but for a few hours about twice a month, and obeys its orders, but often late."""
    rng, fact = np.random.default_rng([seed, number]), resource(number)
    first, hours = LAST_MINUTE - days * clock.DAY, days * 24
    weather = np.interp(np.arange(hours), np.arange(0, hours + 12, 12), rng.integers(30, 220, hours // 12 + 1))
    scheduled = weather.astype(np.int64) * 1000
    kw = scheduled.repeat(clock.HOUR) + rng.integers(-1500, 1500, hours * clock.HOUR)
    for start in rng.integers(0, hours - 12, days // 15 + 2) * clock.HOUR:
        kw[start : start + rng.integers(5, 12) * clock.HOUR] += rng.choice([-25_000, 25_000])

    orders: list[facts.Order] = []
    count = max(days * ORDERS_A_YEAR // 365, 1)
    slot = len(kw) // count // clock.INTERVAL
    for index in range(count):
        start = (index * slot + int(rng.integers(2, slot - 10))) * clock.INTERVAL
        if index % 10 == 9 and orders:  # one in ten joins the order before it
            start = clock.down(orders[-1].start) - first + 30
        stop = start + int(rng.integers(30, 108))
        level = int(scheduled[start // clock.HOUR] * rng.integers(30, 80) // 100)
        obeyed = slice(start + int(rng.integers(2, 24)), stop)
        kw[obeyed] = np.minimum(kw[obeyed], level + rng.integers(-3000, 200, len(kw[obeyed])))
        step = facts.OrderStep(clock.instant(first + start), clock.instant(first + stop), level)
        tag_id = _tag_id(fact.name, start // clock.HOUR) if rng.random() < 0.4 else ""
        orders.append(_order(f"{fact.name}-{index}", fact.name, step, tag_id))
    starts = np.arange(first, LAST_MINUTE, dtype=np.int64) * 60
    return Plant(fact, first, scheduled, orders, Series(starts, starts + 60, kw))


def load(seed: int, number: int, hours: int) -> facts.Dataset:
    """A load that is metered every two seconds, and told to shed every four hours."""
    rng, name = np.random.default_rng([seed, number, 2]), f"LOAD{number:02}"
    first, orders = LAST_MINUTE - hours * clock.HOUR, []
    starts = np.arange(first * 60, LAST_MINUTE * 60, 2, dtype=np.int64)
    kw = 80_000 + rng.integers(-2000, 2000, len(starts))
    for start in range(first + 10, LAST_MINUTE - 30, 4 * clock.HOUR):
        kw[(starts >= (start + rng.integers(5, 15)) * 60) & (starts < (start + 30) * 60)] -= 31_500
        at, kind = clock.instant(start), facts.OrderKind.LOAD_SHED
        steps = (facts.OrderStep(at, clock.instant(start + 30), 50_000),)
        orders.append(facts.Order(f"{name}-{start}", name, kind, facts.Channel.PHONE, at, steps))
    fact = facts.Resource(name, "Simulated loads", facts.ResourceKind.LOAD)
    return facts.Dataset({name: fact}, orders=orders, meter={(name, BPA): Series(starts, starts + 2, kw)})


def prices(seed: int, days: int) -> dict[facts.PriceSeries, Series]:
    """Hourly, and now and then high enough to lift the FTC rate above its floor."""
    rng = np.random.default_rng([seed])
    starts = np.arange(LAST_MINUTE - days * clock.DAY, LAST_MINUTE, clock.HOUR, dtype=np.int64) * 60
    cents = rng.integers(1500, 9000, len(starts)) * np.where(rng.random(len(starts)) < 0.05, 10, 1)
    series = Series(starts, starts + 3600, cents * 10_000)
    return {facts.PriceSeries.MIDC: series, facts.PriceSeries.LMP: series}


def _tag_id(name: str, hour: int) -> str:
    return f"BPAT_{name}_{hour // 24:07}_PACW"


def _order(order_id: str, name: str, step: facts.OrderStep, tag_id: str) -> facts.Order:
    """A curtailment of that tag or, with none, a limit."""
    given, cause = step.start - 2 * clock.MINUTE, facts.Cause.CONGESTION
    if tag_id:
        kind, channel = facts.OrderKind.CURTAILMENT, facts.Channel.ETAG
        return facts.Order(order_id, name, kind, channel, given, (step,), cause, given, tag_id)
    return facts.Order(order_id, name, facts.OrderKind.LIMIT, facts.Channel.SIGNAL, given, (step,), cause)
