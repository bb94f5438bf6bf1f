"""Guidance for many resources in a fixed number of queries, from the facts that the Advisor has already loaded."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import cache

from django.db.models import Q

from ftc.charges import guidance
from ftc.charges.inputs import span
from ftc.rules import episodes
from ftc.rules import guidance as rules
from ftc.rules.assessment import Inputs
from ftc.rules.episodes import Episode
from portal.core import facts
from portal.core.guidance import Guidance
from portal.core.minute_range import MinuteRange
from portal.core.tariff import INDEX_SERIES
from portal.live.guidance import Loaded, Prices
from portal.records import queries
from portal.records.models import Order, Resource, TagStep, Waiver


def for_each(loaded: Mapping[Resource, Loaded], now: datetime) -> dict[Resource, Guidance | None]:
    """Return what `guidance.guidance` would. It is asked only where facts beyond the loaded ones could matter."""
    if not loaded:
        return {}
    frame, tariff = next((each.frame, each.tariff) for each in loaded.values())
    start, stop = span(frame)
    within = Q(stop_at__gt=start, start_at__lt=stop)
    orders = Order.objects.filter(within, resource__in=loaded, charged__isnull=False)
    charge_ids = {(pk, name): its for pk, name, its in orders.values_list("resource", "name", "charged__charge")}
    waivers = defaultdict(list)
    for waiver in Waiver.objects.filter(within, resource__in=loaded, penalty=facts.Penalty.FTC):
        waivers[waiver.resource_id].append(waiver)
    # A request at any time may name a curtailed tag as the one that it replaces.
    curtailed = [row for row, its in loaded.items() if any(order.tag_id for order in its.orders)]
    elsewhere = TagStep.objects.filter(~within, ~Q(reason=""), resource__in=curtailed)
    named_elsewhere = set(elsewhere.values_list("resource", flat=True).distinct())

    @cache
    def prices(simulated: bool) -> Prices:
        indexes = tariff.during(INDEX_SERIES, frame.start, frame.stop)
        return {name: queries.prices(name, start, stop, simulated=simulated) for name in indexes}

    def one(row: Resource, its: Loaded) -> Guidance | None:
        current = rules.current(its.orders, now)
        changes_owner = any(at and start < at < stop for at in (row.held_from, row.held_until))
        if changes_owner or row.pk in named_elsewhere or not all(_lies_in(frame, each, now) for each in current):
            return guidance.guidance(row, tariff, now)
        waived = [each.fact(row.name) for each in waivers[row.pk]]
        inputs = Inputs(
            row.fact(), its.orders, its.tags, its.readings, prices(row.customer.simulated), tariff, None, waived
        )

        def guide(episode: Episode) -> Guidance:
            stored = filter(None, (charge_ids.get((row.pk, order.order_id)) for order in episode.orders))
            return replace(rules.guide(episode, inputs, now), charge_id=min(stored, default=None))

        return rules.most_pressing(map(guide, current))

    return {row: one(row, its) for row, its in loaded.items()}


def _lies_in(frame: MinuteRange, episode: Episode, now: datetime) -> bool:
    needed = episodes.context(episode.frame(rules.horizon(now)))
    return frame.start <= needed.start and needed.stop <= frame.stop
