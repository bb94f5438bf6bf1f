"""Which inputs differ between the versions that were billed and those that replace them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice, product

import numpy as np

from ftc.charges import moved
from ftc.charges.models import Version
from ftc.charges.moved import Moved
from ftc.rules import episodes, explain
from ftc.rules.assessment import Assessment, Inputs
from portal.core import clock, units
from portal.core.clock import Ints
from portal.core.facts import Order, Tag
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import PARAMETERS

MOST_ROWS = 500
_ABSENT = np.iinfo(np.int64).min


@dataclass(frozen=True, slots=True)
class Change:
    what: str
    was: str
    became: str


@dataclass(frozen=True, slots=True)
class Differences:
    inputs: list[Change]
    more_inputs: bool
    minutes: list[Moved]
    minute_count: int

    @property
    def kinds(self) -> list[str]:
        """Return the names of the changed inputs, without their times."""
        return list(dict.fromkeys(re.split(r" (?:on|from) [A-Z][a-z]{2} \d", each.what)[0] for each in self.inputs))

    @property
    def has_floor(self) -> bool:
        return any(side.floor is not None for row in self.minutes for side in (row.was, row.became))


@dataclass(frozen=True, slots=True)
class _Result:
    assessment: Assessment
    inputs: Inputs
    rules: int


def between(before: Sequence[Version], after: Sequence[Version]) -> Differences:
    old, new = ([_Result(v.assessment(), v.assessed_from(), v.rules_version) for v in side] for side in (before, after))
    found: dict[Change, None] = dict.fromkeys(_orders(old, new))
    for was, became in product(old, new):
        found |= dict.fromkeys(islice(_pair(was, became), MOST_ROWS + 1))
    before_minutes, after_minutes = ([each.assessment.minutes for each in side] for side in (old, new))
    minutes, count = moved.minutes(before_minutes, after_minutes, MOST_ROWS)
    return Differences(list(found)[:MOST_ROWS], len(found) > MOST_ROWS, minutes, count)


def _pair(old: _Result, new: _Result) -> Iterator[Change]:
    """Compare two results' inputs only where both looked, because each keeps just the inputs around it."""
    first, second = old.assessment.frame, new.assessment.frame
    start, stop = max(first.start, second.start), min(first.stop, second.stop)
    if start >= stop:
        return
    if old.rules != new.rules:
        yield Change("Touchline's rules", f"Version {old.rules}", f"Version {new.rules}")
    if old.assessment.kind != new.assessment.kind:
        yield Change("Kind of resource", old.assessment.kind, new.assessment.kind)
    shared = MinuteRange(start, stop)
    for describe in (_tariff, _waivers, _tags):
        was, became = describe(old, shared), describe(new, shared)
        for what in sorted(was.keys() | became.keys()):
            yield from _lists(what, was.get(what, []), became.get(what, []))
    hours = clock.floor_to(start, clock.HOUR), clock.ceil_to(stop, clock.HOUR)
    for name in sorted(old.inputs.prices.keys() & new.inputs.prices.keys()):
        prices = old.inputs.prices[name], new.inputs.prices[name]
        yield from _series(f"Index ({name})", *prices, *hours, lambda value: units.price_text(units.price(value)))
    yield from _series("Reading", old.inputs.readings, new.inputs.readings, start, stop, units.mw_text)


def _lists(what: str, was: list[str], became: list[str]) -> Iterator[Change]:
    gone, come = (
        "; ".join(each for each in mine if each not in theirs) for mine, theirs in ((was, became), (became, was))
    )
    if gone or come:
        yield Change(what, gone or "None", come or "None")


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for what, text in pairs:
        groups.setdefault(what, []).append(text)
    return groups


def _tariff(result: _Result, frame: MinuteRange) -> dict[str, list[str]]:
    used = [PARAMETERS[name] for name in dict.fromkeys(each.parameter for each in result.assessment.tariff)]
    values = result.inputs.tariff.in_effect(used, frame.start, frame.stop)
    return _grouped((PARAMETERS[each.parameter].label, each.value) for each in values)


def _waivers(result: _Result, frame: MinuteRange) -> dict[str, list[str]]:
    return _grouped(
        (f"Waiver {span_text(each.start, each.stop)}", f"{units.percent(each.share)}: {each.reason}")
        for each in result.assessment.waivers
        if frame.overlaps(each.start, each.stop)
    )


def _tags(result: _Result, frame: MinuteRange) -> dict[str, list[str]]:
    context = episodes.context(frame)
    return _grouped((f"Tag {tag.tag_id}", text) for tag in result.inputs.tags for text in _tag(tag, context))


def _tag(tag: Tag, context: MinuteRange) -> Iterator[str]:
    steps = [step for step in tag.steps if context.overlaps(step.start, step.stop)]
    for step in steps:
        submitted = f"submitted {clock.moment_text(step.submitted_at)}" if step.submitted_at else ""
        words = [f"{units.mw_text(step.kw)} {span_text(step.start, step.stop)}", step.status, submitted, step.reason]
        yield ", ".join(filter(None, words))
    if steps and (ended := tag.termination):
        yield f"terminated from {clock.moment_text(ended.start)}, submitted {clock.moment_text(ended.submitted_at)}"


def _orders(old: list[_Result], new: list[_Result]) -> Iterator[Change]:
    was, became = ({o.order_id: o for result in side for o in result.inputs.orders} for side in (old, new))
    own = {order.order_id for result in (*old, *new) for order in result.assessment.orders}
    for order_id in sorted(was.keys() | became.keys()):
        before, after = was.get(order_id), became.get(order_id)
        order, unaware = (before, new) if before else (after, old)
        assert order
        # A neighbour can also come into view, or leave it, because the episode grew or shrank.
        in_view = any(episodes.context(each.assessment.frame).overlaps(order.start, order.stop) for each in unaware)
        if (before and after) or order_id in own or in_view:
            yield from _lists(f"Order {order_id}", _order(before), _order(after))


def _order(order: Order | None) -> list[str]:
    if not order:
        return []
    facts = [
        explain.named(order),
        f"by {explain.CHANNELS[order.channel]}",
        f"issued {clock.moment_text(order.issued_at)}",
        f"approved {clock.moment_text(order.approved_at)}" if order.approved_at else "",
        order.tag_id and f"on tag {order.tag_id}",
        order.issuer and f"from {order.issuer}",
        *(f"{units.mw_text(step.kw)} {span_text(step.start, step.stop)}" for step in order.steps),
    ]
    return list(filter(None, facts))


def _series(what: str, old: Series, new: Series, start: int, stop: int, text: Callable[[int], str]) -> Iterator[Change]:
    """List one change for each stretch of minutes over which both series hold still and differ."""
    ends = np.array([start, stop]) * 60
    edges = np.unique(np.clip(np.concatenate([old.start, old.stop, new.start, new.stop, ends]), ends[0], ends[1]))
    was, became = _values(old, edges[:-1]), _values(new, edges[:-1])
    firsts = np.flatnonzero(np.append(True, (was[1:] != was[:-1]) | (became[1:] != became[:-1])))
    for first, last in zip(firsts, np.append(firsts[1:], len(was)), strict=True):
        if was[first] != became[first]:
            span = span_text(clock.at_second(edges[first]), clock.at_second(edges[last]))
            yield Change(f"{what} {span}", *("None" if v == _ABSENT else text(v) for v in (was[first], became[first])))


def _values(series: Series, seconds: Ints) -> Ints:
    index = np.searchsorted(series.stop, seconds, "right")
    starts, values = np.append(series.start, np.iinfo(np.int64).max), np.append(series.value, 0)
    return np.where(starts[index] <= seconds, values[index], _ABSENT)


def span_text(start: datetime, stop: datetime | None) -> str:
    if not stop:
        return f"from {clock.moment_text(start)} until released"
    if clock.wall(start, "%F %Z") != clock.wall(stop, "%F %Z"):
        return f"from {clock.moment_text(start)} to {clock.moment_text(stop)}"
    pattern = "%H:%M:%S" if start.second or stop.second else "%H:%M"
    day = clock.day_text(clock.pacific_date(start))
    return f"on {day}, {clock.wall(start, pattern)}–{clock.wall(stop, f'{pattern} %Z')}"
