"""A simulated month of demand, congestion offsets, intertie transactions and their prices."""

from datetime import timedelta

import numpy as np

from portal.core import clock, units
from portal.core.facts import (
    Condition,
    Dataset,
    Demand,
    FailureReason,
    Flow,
    GridCondition,
    Offset,
    PriceSeries,
    Transaction,
)
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.demo import fleet

DAILY_MWH = {fleet.BASALT: 40, fleet.SAGE: 2_600, fleet.LARCH: 1_000, fleet.JUNIPER: 25, fleet.ASPEN: 30}
CONGESTED = {6: 18_400_00, 7: 11_950_00}  # cents, so many days ago
TRADES = [
    (fleet.SAGE, "NY", Flow.IMPORT),
    (fleet.SAGE, "MICHIGAN", Flow.EXPORT),
    (fleet.JUNIPER, "MINNESOTA", Flow.IMPORT),
]
# By days ago and trade: why it failed, and any condition of the grid at the time.
FAILURES = {
    (1, 1): (FailureReason.ECONOMIC, None),
    (4, 0): (FailureReason.TAGGING_ERROR, GridCondition.EXCESS_BASELOAD),
    (8, 1): (FailureReason.BID_ERROR, None),
    (11, 0): (FailureReason.ISO_CURTAILMENT, None),
    (14, 2): (FailureReason.NO_TRANSMISSION, None),
    (16, 1): (FailureReason.RAMP_NOT_ACQUIRED, GridCondition.GENERATOR_LOSS),
    (21, 0): (FailureReason.ECONOMIC, None),
}


def add(dataset: Dataset, frame: MinuteRange) -> None:
    random, today = np.random.default_rng(216), clock.pacific_date(clock.instant(frame.stop))
    hours, fives = np.arange(frame.start, frame.stop, clock.HOUR), np.arange(frame.start, frame.stop, 5)
    real_time = 4000 + 900 * np.sin(fives * 2 * np.pi / clock.DAY) + random.normal(0, 250, len(fives))
    failing = np.zeros(len(fives), np.bool_)  # only these periods need a price
    for days_ago in range(1, len(frame) // clock.DAY):
        day = today - timedelta(days=days_ago)
        start, stop = clock.pacific_midnight(day), clock.pacific_midnight(day + timedelta(days=1))
        dataset.offsets.append(Offset(start, stop, CONGESTED.get(days_ago, int(random.normal(300_00, 400_00)))))
        dataset.demand += [
            Demand(name, start, int(mwh * random.normal(1000, 40)) * 1000) for name, mwh in DAILY_MWH.items()
        ]
        for number, (participant, intertie, flow) in enumerate(TRADES):
            reason, condition = FAILURES.get((days_ago, number), (None, None))
            edges = [start + timedelta(hours=hour) for hour in (4, 10, 12, 18)]
            about = f"SIM-{day:%m%d}-{number + 1}", participant, intertie, flow
            dataset.transactions += [
                Transaction(*about, edges[0], edges[1], 100_000, 100_000),
                Transaction(
                    *about, edges[1], edges[2], 100_000, 25_000 if reason else 100_000, reason, intertie == "MINNESOTA"
                ),
                Transaction(*about, edges[2], edges[3], 100_000, 100_000),
            ]
            dataset.conditions += [Condition(condition, edges[1], edges[2])] if condition else []
            if reason:  # a failed import raises the real-time price, and a failed export lowers it
                during = (fives >= clock.down(edges[1])) & (fives < clock.down(edges[2]))
                real_time[during] += 1800 if flow is Flow.IMPORT else -1800
                failing |= during
    daily = np.sin(hours * 2 * np.pi / clock.DAY)
    dataset.prices |= {
        PriceSeries.LMP: _series(hours, 3600, 6000 + 3500 * daily),
        PriceSeries.IESO_RT: _series(fives[failing], 300, real_time[failing]),
        PriceSeries.IESO_PD: _series(hours, 3600, 4100 + 900 * daily),
        PriceSeries.IESO_BIAS: _series(hours, 3600, 150 + 0 * daily),
    }


def _series(minutes: clock.Ints, seconds: int, cents: np.ndarray) -> Series:
    return Series(minutes * 60, minutes * 60 + seconds, cents.astype(np.int64) * (units.PRICE_SCALE // 100))
