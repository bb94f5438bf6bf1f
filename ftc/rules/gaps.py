"""What is missing from our own data for a month, and so may be why a bill differs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ftc.rules.assessment import Inputs
from ftc.rules.months import Judged
from portal.core.facts import ResourceKind

MOST_NAMED = 5


def listed(names: Iterable[str], word: str = "and") -> str:
    """Join a few distinct names.

    >>> listed("ABA"), listed("ABCDEFG")
    ('A and B', 'A, B, C, D, E and 2 more')
    """
    every = list(dict.fromkeys(names))
    shown = every if len(every) <= MOST_NAMED else [*every[:MOST_NAMED], f"{len(every) - MOST_NAMED:,} more"]
    return f" {word} ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def gaps(plants: Sequence[Inputs], episodes: Sequence[Judged]) -> list[str]:
    """Return a sentence or two for each kind of gap: what is missing, and what to do."""
    found = []
    ordered = {each.assessment.resource for each in episodes}
    if idle := [plant.resource.name for plant in plants if plant.resource.name not in ordered]:
        found.append(
            f"There is no order for {listed(idle, 'or')} in the month. If there were any, load the tag profiles, the "
            "signals or the orders that show them."
        )
    counts: dict[str, Counter[str]] = {text: Counter() for text in _GAPS.values()}
    for episode in episodes:
        for gap, count in _counted(episode):
            counts[_GAPS[gap]][episode.assessment.resource] += count
    for text, by_plant in counts.items():
        if count := by_plant.total():
            found.append(text.format(count=f"{count:,}", s="s" * (count != 1), plants=listed(+by_plant)))
    return found


_GAPS = {
    "reading": "There is no reading for {count} minute{s} under an order at {plants}. We charge nothing for a missing "
    "minute, and BPA's meter may have it. Load the readings.",
    "coarse": "The readings are longer than a minute in {count} episode{s} at {plants}, and BPA judges each minute. "
    "Load one-minute readings.",
    "tags": "There is no tag for {count} episode{s} at {plants}, so Higher Of has no schedule to ramp from. "
    "Load the tag profiles.",
    "approval": "The approval time is assumed for {count} curtailment{s} at {plants}. Load the tags' approval history.",
    "release": "There is no release for {count} order{s} at {plants}. Load the time at which each one ended.",
    "index": "The price index does not cover {count} billed interval{s} at {plants}, so BPA's rate may be higher than "
    "ours. Load the index.",
}


def _counted(episode: Judged) -> Iterator[tuple[str, int]]:
    intervals, frame, period = episode.intervals(), episode.assessment.frame, episode.period
    orders = [order for order in episode.assessment.orders if period.overlaps(order.start, order.stop)]
    readings = episode.inputs.readings.overlapping(
        max(frame.start, period.start) * 60, min(frame.stop, period.stop) * 60
    )
    yield "reading", sum(each.missing_minutes for each in intervals)
    yield "coarse", bool(intervals and (readings.stop - readings.start > 60).any())
    yield "tags", bool(intervals and not episode.inputs.tags and episode.assessment.kind is not ResourceKind.LOAD)
    yield "approval", sum(order.approval_assumed for order in orders)
    yield "release", sum(order.is_open for order in orders)
    yield "index", sum(each.awaits_index for each in intervals)
