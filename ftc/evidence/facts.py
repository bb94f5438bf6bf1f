"""A download's input tables: just the facts that bear on its charges, in the folder format."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import reduce
from itertools import groupby

from ftc.evidence.bundle import Bundle
from ftc.rules import episodes
from ftc.rules.assessment import Inputs
from portal.core import clock, tags
from portal.core.facts import Dataset, MeterSource, Order, RequestStatus, Tag, TagStep, TariffValue
from portal.core.minute_range import MinuteRange
from portal.core.series import Series, overlay
from portal.core.tariff import FTC_PARAMETERS
from portal.documents.tables import Rows, written
from portal.files import limits

_EARLIEST = clock.pacific_midnight(date(limits.FIRST_YEAR, 1, 1))


def dataset(bundle: Bundle) -> Dataset:
    found = Dataset()
    for name, periods in groupby(bundle.sources, lambda inputs: inputs.resource.name):
        inputs = reduce(_joined, periods)
        entries = [entry for entry in bundle.entries if entry.assessment.resource == name]
        # The netting group is left out, because its name may be another customer's.
        found.resources[name] = replace(inputs.resource, customer=bundle.customer, group="")
        _add_schedules(found, inputs, [entry.assessment.frame for entry in entries])
        found.meter[name, MeterSource.BPA] = Series.join(entry.readings for entry in entries)
        found.waivers += dict.fromkeys(waiver for entry in entries for waiver in entry.assessment.waivers)
        found.tariff = loadable(inputs.tariff.values(FTC_PARAMETERS))
    for series in dict.fromkeys(name for entry in bundle.entries for name in entry.inputs.prices):
        found.prices[series] = _laid_over(each for entry in bundle.entries if (each := entry.inputs.prices.get(series)))
    return found


def _laid_over(parts: Iterable[Series]) -> Series:
    """Lay each series over those before it. Most begin after the earlier ones end, and are only appended."""
    laid: list[Series] = []
    for part in parts:
        if laid and part.start[0] < laid[-1].stop[-1]:
            laid = [overlay(Series.join(laid), part).merged]
        else:
            laid.append(part)
    return Series.join(laid)


def _joined(earlier: Inputs, later: Inputs) -> Inputs:
    """Join the orders and tags of two periods in which a customer owned a resource. A tag can have steps in both."""
    by_id = {tag.tag_id: tag for tag in earlier.tags}
    for tag in later.tags:
        before = by_id.get(tag.tag_id, replace(tag, steps=()))
        by_id[tag.tag_id] = replace(
            tag, steps=before.steps + tag.steps, termination=tag.termination or before.termination
        )
    return replace(later, orders=[*earlier.orders, *later.orders], tags=list(by_id.values()))


def loadable(values: Sequence[TariffValue]) -> list[TariffValue]:
    """Make tariff values loadable: the built-in ones date from before the first year that a table can hold."""
    moved = [replace(each, start=max(each.start, _EARLIEST)) for each in values]
    return list({(each.parameter, each.start): each for each in moved}.values())


def _add_schedules(found: Dataset, inputs: Inputs, frames: Sequence[MinuteRange]) -> None:
    contexts = clock.union((each.start, each.stop) for each in map(episodes.context, frames))

    def is_near(start: datetime, stop: datetime) -> bool:
        index = bisect_right(contexts, clock.down(start), key=lambda span: span[1])
        return index < len(contexts) and contexts[index][0] < clock.up(stop)

    orders = sorted((o for o in inputs.orders if is_near(o.start, o.stop)), key=episodes.as_given)
    curtailed = {order.tag_id for order in orders if order.tag_id}
    found.orders += orders
    for tag in sorted(inputs.tags, key=lambda tag: tag.tag_id):
        steps = tuple(
            step
            for step in tag.steps
            if is_near(step.start, step.stop)
            or (step.reason and any(tags.names(step.reason, each, inputs.code_of) for each in curtailed))
        )
        if steps:
            found.tags[tag.tag_id] = replace(tag, steps=steps)
    for order in orders:
        if order.tag_id and order.tag_id not in found.tags:
            found.tags[order.tag_id] = _placeholder(order)


def _placeholder(order: Order) -> Tag:
    """Return a tag that counts for nothing, because the reader refuses an order whose tag it does not know."""
    reason = "Not a real request. An order names this tag, which schedules nothing near these charges."
    step = TagStep(order.start, order.start + clock.MINUTE, 0, _EARLIEST, RequestStatus.WITHDRAWN, reason=reason)
    return Tag(order.tag_id, order.resource, (step,))


def tables(facts: Dataset) -> Iterator[tuple[str, Sequence[str], Rows]]:
    """Yield each table's name, header and rows."""
    header, rows = written(facts, "resources")
    yield "resources", header[:4], (row[:4] for row in rows)  # links and allocations bear on no charge
    for name in ("tags", "terminations", "orders", "meter", "prices", "tariff", "waivers"):
        yield name, *written(facts, name)
