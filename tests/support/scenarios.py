"""Random but crowded stretches of four hours, in which orders, tags and readings are likely to meet."""

import random
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from hypothesis import strategies as st

from portal.core import clock, facts
from portal.core.series import Series
from tests.support import make

HOURS = 4
STARTS = {
    "spring": "2025-03-09 00:00",  # 02:00 is skipped
    "autumn": "2025-11-02 00:00",  # 01:00 comes twice
    "exemption widens": "2021-09-30 22:00",
    "oversupply begins to count": "2023-05-03 22:00",
    "UTC midnight": "2025-06-10 15:00",
}
TAGS = [f"BPAT_WINDCO_001234{digit}_PACW" for digit in range(4)]
REASONS = ["", "", "Replaces 0012340", "0012340, 0012341", "for 0012341", "900123401"]
seeds = st.integers(0, 2**32)


def scenario(seed, start):
    """Hypothesis draws only the seed. Its own draws favour the sparse cases, in which few rules interact."""
    rng, origin = random.Random(seed), make.at(start)

    def moment(low=0, high=HOURS * 60):
        minutes = rng.randrange(low, high)
        seconds = rng.choice([minutes // 15 * 900, minutes // 5 * 300, minutes * 60, minutes * 60 + rng.randrange(60)])
        return origin + timedelta(seconds=seconds)

    def power():
        return rng.choice([0, 20, 40, 50, 60, 80, 100]) * 1000

    resource = make.resource(kind=rng.choice(["wind", "generator", "load"]))
    dataset = make.dataset(resource)
    for index, tag_id in enumerate(TAGS[: rng.randint(1, 4)]):
        whole = facts.TagStep(origin - timedelta(hours=1), origin + timedelta(hours=HOURS + 2), 100_000)
        steps = [whole] if index < 2 else []
        for _ in range(rng.randint(index >= 2, 3)):
            first, last = sorted([moment(), moment()])
            status = facts.RequestStatus(rng.choice(["approved"] * 6 + ["pending", "denied", "withdrawn"]))
            submitted, reason = moment(-60, 200), rng.choice(REASONS)
            steps.append(facts.TagStep(first, last + timedelta(minutes=30), power(), submitted, status, reason=reason))
        dataset.tags[tag_id] = facts.Tag(tag_id, resource.name, tuple(steps))
        if rng.random() < 0.25:
            dataset.terminations[tag_id] = facts.Termination(moment(-60, 200), moment())

    for number in range(rng.randint(1, 6)):
        kind = facts.OrderKind(rng.choice([*facts.OrderKind, "limit", *["curtailment"] * 5]))
        edges = sorted({moment() for _ in range(rng.randint(2, 4))})
        edges += [edges[0] + timedelta(minutes=7)] * (len(edges) == 1)
        spans = [span for index, span in enumerate(pairwise(edges)) if index != 1 or rng.random() < 0.7]
        issued = edges[0] + timedelta(seconds=rng.choice([-1800, -900, -300, 0, 0, 25, 200]))
        by_tag = kind == "curtailment"
        dataset.orders.append(
            facts.Order(
                order_id=f"O{number}",
                resource=resource.name,
                kind=kind,
                channel=facts.Channel(rng.choice(["etag"] * 9 * by_tag + ["phone", "signal"])),
                issued_at=issued,
                steps=tuple(facts.OrderStep(first, last, power()) for first, last in spans),
                cause=rng.choice(list(facts.Cause)),
                approved_at=issued + timedelta(seconds=rng.choice([0, 0, 90])) if by_tag else None,
                tag_id=rng.choice(list(dataset.tags)[:2]) if by_tag else "",
                issuer=rng.choice(["BPAT", "BPAT", ""]),
            )
        )

    first = clock.second_of(origin)
    levels = [0, -500, 19_999, 40_000, 50_401, 60_000, 100_400, 130_000, 201_000]
    dataset.meter[resource.name, facts.MeterSource.BPA] = _series(rng, first, [60, 60, 300, 20, 45], levels)
    dollars = [-20_000_000, 40_000_000, 333_340_000, 612_345_678]
    dataset.prices[facts.PriceSeries.MIDC] = _series(rng, first, [3600, 900, 300], dollars)
    return dataset


def several(seed, start, count=6):
    """One resource's scenarios, from back to back to months apart. They share their tags."""
    rng, whole, origin = random.Random(seed), scenario(seed, start), make.at(start)
    whole.terminations.clear()
    for number in range(1, count):
        origin += timedelta(hours=rng.choice([HOURS, HOURS, HOURS + 1, 30, 100 * 24]))
        more, first = scenario(f"{seed} {number}", origin.isoformat()), clock.second_of(origin)
        whole.orders += [replace(order, order_id=f"{order.order_id}-{number}") for order in more.orders]
        for tag_id, tag in more.tags.items():
            earlier = whole.tags[tag_id].steps if tag_id in whole.tags else ()
            whole.tags[tag_id] = replace(tag, steps=earlier + tag.steps)
        for table, later in ((whole.meter, more.meter), (whole.prices, more.prices)):
            for key, series in later.items():
                table[key] = Series.join([table[key].clipped(0, first), series])
    return whole


def _series(rng, first, lengths, values):
    rows, at, value = [], first, rng.choice(values)
    while at < first + (HOURS + 1) * 3600:
        length = rng.choice(lengths)
        for _ in range(rng.randint(1, 20)):
            value = rng.choice(values) if rng.random() < 0.2 else value
            if rng.random() < 0.93 or not rows:
                rows.append((at, at + length, value))
            at += length
    return Series.of(rows)
