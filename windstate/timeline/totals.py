"""What some orders cost, said so that an amount which is not known never reads as nothing."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from portal.accounts import gate, installation
from portal.accounts.models import User
from portal.core import clock, signals, units
from portal.core.outcomes import Cost
from portal.live import outcomes
from portal.records.models import Order, Resource, SentHour


class Untargeted(NamedTuple):
    """A time in which a plant was sent a Limit with no target. It gives no order, and is not judged."""

    plant: Resource
    start: datetime
    stop: datetime


@dataclass(frozen=True, slots=True)
class Total:
    costs: Collection[Cost]
    orders: int
    unassessed: int  # how many of those orders have no charge yet
    lacks_target: bool

    @property
    def amount(self) -> Decimal:
        return sum((each.amount for each in self.costs), Decimal("0.00"))

    @property
    def gaps(self) -> list[str]:
        """What the amount leaves out, in sentences."""
        missing = sum(each.missing_minutes for each in self.costs)
        every = [
            (missing, f"Readings are missing for {units.counted(missing, 'minute')}."),
            (self.unassessed, f"The cost leaves out {units.counted(self.unassessed, 'order')} not yet assessed."),
            (self.lacks_target, "A Limit came with no target, and those minutes are not judged."),
        ]
        return [sentence for holds, sentence in every if holds]

    @property
    def text(self) -> str:
        if self.gaps and not self.amount:
            return "Not known"
        return units.dollars(self.amount) if self.orders else "No order"

    @property
    def remark(self) -> str:
        is_provisional = any(each.is_provisional for each in self.costs)
        return " ".join(self.gaps) or ("The cost is provisional." if is_provisional else "")


class Ledger:
    """The charges of some orders, read once for all the totals that a page shows."""

    def __init__(
        self, user: User, plants: Sequence[Resource], orders: Sequence[Order], span: clock.Span, now: datetime
    ) -> None:
        self.is_behind = outcomes.source().behind({order.resource_id for order in orders})
        self.by_order = outcomes.source().costs(user, as_rows(orders), now)
        self.untargeted = list(_untargeted(user, plants, *span)) if installation.is_own() else []

    def total(
        self,
        orders: Sequence[Order],
        plants: Collection[Resource],
        span: clock.Span,
        part: Iterable[Cost] | None = None,
    ) -> Total:
        """Total those orders' whole charges, or else only the `part` that is given."""
        charges = [self.by_order[order.pk] for order in orders if order.pk in self.by_order]
        lacks = any(each.plant in plants and each.start < span[1] and each.stop > span[0] for each in self.untargeted)
        return Total(set(charges if part is None else part), len(orders), len(orders) - len(charges), lacks)


def as_rows(orders: Sequence[Order]) -> QuerySet[Order]:
    """Return a query that has those orders, and perhaps others in their span. A list of their ids can be too long."""
    if not orders:
        return Order.objects.none()
    starts = [order.start_at for order in orders]
    its = Order.objects.filter(resource__in={order.resource_id for order in orders})
    return its.filter(start_at__range=(min(starts), max(starts)), stop_at__gte=min(order.stop_at for order in orders))


def _untargeted(user: User, plants: Sequence[Resource], start: datetime, stop: datetime) -> Iterator[Untargeted]:
    rows = gate.visible(user, SentHour).filter(resource__in=plants, lacks_target=True).select_related("resource")
    for hour in rows.filter(start_at__gte=clock.hour_of(start), start_at__lt=stop):
        spans = (limit.without_target for limit in signals.limits(hour.signals(hour.resource.name)))
        yield from (Untargeted(hour.resource, *span) for span in spans if span)
