"""The FTC rules a minute at a time, as plainly as they can be written: no numpy, no episodes, no shared code.

Times are epoch seconds. `m` is the second at which a minute starts.
"""

import math
from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import cache

NEVER = -math.inf
DIRECT = ("limit", "redispatch_down", "load_shed")
EVERY_GENERATOR_EXEMPT = datetime.fromisoformat("2021-10-01T00:00-07:00").timestamp()
OMP_COUNTS = datetime.fromisoformat("2023-05-04T00:00-07:00").timestamp()


def sec(at):
    return NEVER if at is None else int(at.timestamp())


def up(t):
    return -(-t // 60) * 60


def half_away(value):
    return int(math.copysign(math.floor(abs(value) + Fraction(1, 2)), value))


def ramp(m):
    for boundary in (m // 900 * 900, m // 900 * 900 + 900):
        reach = 600 if boundary % 3600 == 0 else 300
        if boundary - reach <= m < boundary + reach:
            return boundary - reach, boundary + reach - 60
    return None


def given(order):
    return sec(order.approved_at if order.channel == "etag" else order.issued_at)


def window(order):
    start = sec(order.steps[0].start)
    if order.channel != "etag":
        return max(up(given(order)) + 600, up(start))
    if start % 900 == 0:
        return max(start + (600 if start % 3600 == 0 else 300), up(given(order)) + 600)
    return max(up(start), up(given(order))) + 600


def own(order, m):
    for step in order.steps:
        if sec(step.start) <= m and (step.stop is None or m + 60 <= sec(step.stop)):
            return step.kw
    return None


def alike(a, b):
    if a.kind == "curtailment":
        return (b.kind, b.tag_id, b.issuer) == (a.kind, a.tag_id, a.issuer)
    return (b.kind, b.cause) == (a.kind, a.cause)


def names(reason, tag_id):
    code = tag_id.split("_")[-2][-7:]
    padded = f" {reason} "
    return any(
        padded[i : i + 7] == code and not padded[i - 1].isdigit() and not padded[i + 7].isdigit()
        for i in range(1, len(padded) - 7)
    )


class Plain:
    """One resource. Orders are referred to by their index."""

    def __init__(self, dataset):
        (resource,) = dataset.resources.values()
        self.kind, self.orders, self.tags = resource.kind, dataset.orders, dataset.tags
        self.readings = [row for series in dataset.meter.values() for row in series.rows()]
        self.prices = [row for series in dataset.prices.values() for row in series.rows()]
        self.changes = {}
        for tag_id, tag in self.tags.items():
            rows = [(sec(s.submitted_at), sec(s.start), sec(s.stop), s.kw) for s in tag.steps if s.status == "approved"]
            if ended := dataset.terminations.get(tag_id):
                rows.append((sec(ended.submitted_at), sec(ended.start), math.inf, 0))
            self.changes[tag_id] = sorted(rows, key=lambda row: row[0])
        for name in ("mw", "cuts", "late", "energy", "covering", "replaced"):
            setattr(self, name, cache(getattr(self, name)))

    def mw(self, i, m):
        order = self.orders[i]
        later = [own(other, m) for other in self.orders if alike(order, other) and given(other) > given(order)]
        values = [own(order, m), *(value for value in later if value is not None)]
        return min(values) if order.kind == "redispatch_up" else max(values)

    def value(self, tag_id, m, before):
        kw = 0
        for submitted, start, stop, new in self.changes[tag_id]:
            if submitted < before and start <= m and m + 60 <= stop:
                kw = new
        return kw

    def cuts(self, i, m):
        order = self.orders[i]
        return own(order, m) is not None and self.mw(i, m) < self.value(order.tag_id, m, sec(order.approved_at))

    def late(self, tag_id, submitted, hour):
        return submitted >= hour - 1200 and any(
            order.kind == "curtailment"
            and order.tag_id == tag_id
            and sec(order.approved_at) <= submitted
            and any(self.cuts(i, m) for m in range(hour, hour + 3600, 60))
            for i, order in enumerate(self.orders)
        )

    def energy(self, tag_id, m):
        kw = 0
        for submitted, start, stop, new in self.changes[tag_id]:
            if start <= m and m + 60 <= stop and not (new < kw and self.late(tag_id, submitted, m // 3600 * 3600)):
                kw = new
        return kw

    def covers(self, i, m):
        order = self.orders[i]
        if own(order, m) is None or ((order.kind, order.cause) == ("limit", "omp") and m < OMP_COUNTS):
            return False
        return order.kind != "curtailment" or (self.cuts(i, m) and self.mw(i, m) < self.energy(order.tag_id, m))

    def covering(self, m):
        return [i for i in range(len(self.orders)) if self.covers(i, m)]

    def limits(self, tag_id, chosen, m):
        return [
            self.mw(i, m) for i in chosen if (self.orders[i].kind, self.orders[i].tag_id) == ("curtailment", tag_id)
        ]

    def tag_sum(self, chosen, m):
        return sum(min([self.energy(tag_id, m), *self.limits(tag_id, chosen, m)]) for tag_id in self.tags)

    def replaced(self, interval):
        minutes = range(interval, interval + 900, 60)
        covered = {t: [m for m in minutes if self.limits(t, self.covering(m), m)] for t in self.tags}
        curtailed = [t for t in self.tags if covered[t]]
        pool, first_naming = set(), {}
        for tag_id, tag in self.tags.items():
            for step in tag.steps:
                named = {t for t in curtailed if step.status == "approved" and names(step.reason, t)}
                if named and tag_id not in curtailed:
                    pool |= named
                    first_naming[tag_id] = min(first_naming.get(tag_id, math.inf), sec(step.submitted_at))
        cut = sum(self.energy(t, m) - min(self.limits(t, self.covering(m), m)) for t in pool for m in covered[t])
        added = sum(
            max(0, self.energy(tag_id, m) - self.value(tag_id, m, first))
            for tag_id, first in first_naming.items()
            for m in {m for t in pool for m in covered[t]}
        )
        return pool if added >= cut else set()

    def ceiling(self, chosen, m):
        direct = [self.mw(i, m) for i in chosen if self.orders[i].kind in DIRECT]
        exempt = self.kind == "wind" or (self.kind == "generator" and m >= EVERY_GENERATOR_EXEMPT)
        binds = any(
            order.kind == "curtailment"
            and order.tag_id not in self.replaced(m // 900 * 900)
            and (direct or not (exempt and order.cause == "ocbr"))
            for order in (self.orders[i] for i in chosen)
        )
        return min(direct + ([self.tag_sum(chosen, m)] if binds else []), default=None)

    def ordered(self, m, known_at=math.inf):
        chosen = [i for i in self.covering(m) if up(given(self.orders[i])) + 600 <= known_at]
        ceiling = self.ceiling(chosen, m)
        return self.tag_sum(chosen, m) if ceiling is None else ceiling

    def minutes(self, start, stop):
        """For each minute: its average, FTC Level, floor, and excess plus deficit in kW-seconds."""
        owed, found = False, {}
        for m in range(start, stop, 60):
            ceiling, ordered, previous = self.ceiling(self.covering(m), m), self.ordered(m), self.ordered(m - 60)
            if ceiling is None or ordered > previous:
                owed = False
            elif ordered < previous:
                owed = True

            in_force = [i for i in self.covering(m) if window(self.orders[i]) <= m]
            level = self.ceiling(in_force, m)
            if level is not None and ramp(m):
                first, last = ramp(m)
                level = max(level, self.ordered(first, m), level if owed else self.ordered(last, m))
            floor = max((self.mw(i, m) for i in in_force if self.orders[i].kind == "redispatch_up"), default=None)
            if floor is not None and ceiling is not None:
                floor = min(floor, ceiling)

            parts = shares(self.readings, m, m + 60)
            average = half_away(mean(parts)) if parts else None
            energy = 0
            if parts and level is not None:
                judged = parts if self.kind == "load" else [(60, average)]
                energy += sum(seconds * max(0, kw - level) for seconds, kw in judged)
            if parts and floor is not None:
                energy += 60 * max(0, floor - average)
            found[m] = average, level, floor, energy
            if parts and average <= ordered:
                owed = False
        return found

    def intervals(self, minutes):
        """For each interval with a level or a floor: kW-seconds, missing minutes and the charge."""
        sums = defaultdict(lambda: [0, 0])
        for m, (average, level, floor, energy) in minutes.items():
            if level is not None or floor is not None:
                sums[m // 900 * 900][0] += energy
                sums[m // 900 * 900][1] += average is None
        found = {}
        for start, (energy, missing) in sums.items():
            parts = shares(self.prices, start // 3600 * 3600, start // 3600 * 3600 + 3600)
            rate = max(500, mean(parts) / 10**6 * Fraction(3, 2)) if parts else 500
            kwh = Fraction(energy, 3600)
            billed = kwh if self.kind == "load" or kwh > 100 else 0
            found[start] = energy, missing, Decimal(half_away(Fraction(billed) / 1000 * rate * 100)) / 100
        return found


def shares(rows, start, stop):
    return [(min(b, stop) - max(a, start), value) for a, b, value in rows if a < stop and b > start]


def mean(parts):
    return Fraction(sum(seconds * value for seconds, value in parts), sum(seconds for seconds, _ in parts))
