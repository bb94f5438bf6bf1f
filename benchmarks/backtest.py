"""Back-test the projection under an order, beside "output stays as it is". It prints a Markdown table.

With no argument it runs on simulated ramps. Given a meter table, as `convert` writes it, it runs on that.
"""

import argparse
import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np

from benchmarks import report
from ftc.rules import trend
from ftc.rules.assessment import Inputs, against, levels_of
from ftc.rules.episodes import Episode
from ftc.rules.trend import Course, Trend
from portal.core import clock, facts
from portal.core.series import Series
from portal.core.tariff import Tariff

SEED = 216
RESPONSE, LENGTH = 600, 3600  # seconds from each order to its deadline, and to its end
SIMULATED_AT = clock.second_of(datetime.fromisoformat("2025-06-10T13:00-07:00"))
PLANT = facts.Resource("Plant", "Customer", facts.ResourceKind.WIND)
REGIMES = ("Over, falling", "Over, rising", "Within, rising", "Within, falling", "No steady pace", "All")
METHODS = ("stays", "pace", "shown")


@dataclass(frozen=True, slots=True)
class Trial:
    readings: Series  # all that really happened
    given: int  # the second at which a limit was ordered
    level_kw: int
    looks: tuple[int, ...]  # the seconds at which to project


def simulated(count: int, spacing: int) -> Iterator[Trial]:
    """Yield plants whose wind is a random walk, with operators who cut late or early, slowly or fast, or not at all."""
    random = np.random.default_rng(SEED)
    since = np.arange(-1200, LENGTH)
    for _ in range(count):
        wind = np.maximum(random.uniform(60, 200) + random.normal(0, 1 / 60**0.5, len(since)).cumsum(), 0)
        then = wind[since == 0].item()
        level = then * random.uniform(0.6, 1.1)
        delay, pace = random.uniform(0, 360), random.uniform(1, 10) / 60
        lowest = random.choice([level - 0.5, (then + level) / 2, np.inf], p=[0.7, 0.15, 0.15])
        setpoint = np.where(since < delay, np.inf, np.maximum(then - pace * (since - delay), lowest))
        output = (np.minimum(wind, setpoint) + random.normal(0, 0.2, len(since))).reshape(-1, spacing).mean(axis=1)
        starts = SIMULATED_AT + since[::spacing]
        readings = Series(starts, starts + spacing, (output * 1000).astype(np.int64))
        yield Trial(readings, SIMULATED_AT, int(level * 1000), tuple(SIMULATED_AT + 60 * n for n in (2, 4, 6, 8)))


def metered(readings: Series) -> Iterator[Trial]:
    """Yield an imagined limit near the output at each half hour. Nobody followed it, so this is the wind alone."""
    random, typical = np.random.default_rng(SEED), np.mean(readings.value)
    for given in range(clock.ceil_to(readings.start.item(0), 1800), readings.stop.item(-1), 1800):
        near, before = readings.clipped(given - 1200, given + LENGTH), readings.overlapping(given - 1, given)
        if (near.stop - near.start).sum() == 1200 + LENGTH and before.value.item() > typical / 10:
            yield Trial(near, given, int(before.value.item() * random.uniform(0.8, 1.1)), (given, given + 300))


def read_meter(path: Path) -> Series:
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    starts = np.array([clock.second_of(datetime.fromisoformat(row["start"])) for row in rows])
    kw = np.array([int(Decimal(row["mw"]) * 1000) for row in rows])
    return Series(starts, starts + np.diff(starts).min(), kw)


def regime(found: Trend, level_kw: int) -> str:
    if not found.kw_per_minute:
        return "No steady pace"
    return f"{'Over' if found.kw > level_kw else 'Within'}, {'rising' if found.kw_per_minute > 0 else 'falling'}"


def courses(found: Trend, now: int, level_kw: int) -> list[Course]:
    """Return the course of each of `METHODS`. The pace goes on to the level if it is meeting it, or for ten minutes."""
    pace = found.kw_per_minute or 0
    final = level_kw if found.kw > level_kw and pace < 0 else max(found.kw + 10 * pace, 0)
    shown = trend.course(found, clock.at_second(now), level_kw, is_floor=False)
    return [Course.held(found.kw), Course(now, found.kw, pace, final), shown]


def errors(trial: Trial) -> Iterator[tuple[str, list[tuple[float, float, bool]]]]:
    """Yield each look's regime, and each method's error in MW at the deadline, in dollars, and in making it or not."""
    start, stop = clock.at_second(trial.given), clock.at_second(trial.given + LENGTH)
    steps = (facts.OrderStep(start, stop, trial.level_kw),)
    episode = Episode((facts.Order("L", PLANT.name, facts.OrderKind.LIMIT, facts.Channel.SIGNAL, start, steps),))
    inputs, frame = Inputs(PLANT, episode.orders, (), trial.readings, {}, Tariff(), None), episode.frame(None)
    levels = levels_of(episode, frame, inputs)

    def outcome(readings: Series) -> tuple[int, Decimal]:
        found = against(levels, episode, frame, replace(inputs, readings=readings))
        return found.minutes.reading.item(RESPONSE // 60), found.total

    true_kw, true_charge = outcome(trial.readings)

    def error(projected: Series) -> tuple[float, float, bool]:
        kw, charge = outcome(projected)
        is_wrong = (kw > trial.level_kw) != (true_kw > trial.level_kw)
        return abs(kw - true_kw) / 1000, abs(float(charge - true_charge)), is_wrong

    for now in trial.looks:
        known = trial.readings.take(trial.readings.stop <= now)
        if found := trend.trend(known, clock.at_second(now)):
            each = courses(found, now, trial.level_kw)
            yield regime(found, trial.level_kw), [error(it.after(known, now, trial.given + LENGTH)) for it in each]


def mean_errors(trials: Iterable[Trial]) -> dict[str, tuple[int, list[list[float]]]]:
    """Return each regime's count of projections, and each of the three errors' means for each method."""
    found = defaultdict(list)
    for trial in trials:
        for name, each in errors(trial):
            found[name].append(each)
            found["All"].append(each)
    return {name: (len(found[name]), np.mean(found[name], axis=0).T.tolist()) for name in REGIMES if name in found}


def rows(data: str, trials: Iterable[Trial]) -> Iterator[str]:
    for name, (count, means) in mean_errors(trials).items():
        patterns = "{:.1f}", "{:,.0f}", "{:.0%}"
        cells = (" / ".join(map(pattern.format, each)) for pattern, each in zip(patterns, means, strict=True))
        yield report.row([data, name, f"{count:,}", *cells])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.backtest", description=__doc__)
    parser.add_argument("meter", nargs="?", type=Path, help="one resource's evenly spaced readings, in time order")
    path = parser.parse_args().meter
    every = {f"Simulated, {each} s": simulated(500, each) for each in (4, 60, 300)}
    print(f"Each error is for these methods: {' / '.join(METHODS)}.\n")
    print(report.head(["Data", "Output", "Cases", "MW", "Dollars", "Wrong call"]))
    for data, trials in ({path.stem: metered(read_meter(path))} if path else every).items():
        print(*rows(data, trials), sep="\n")


if __name__ == "__main__":
    main()
