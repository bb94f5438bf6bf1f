"""The hook by which the Generation Advisor gets guidance from the FTC rules, as neither app imports the other."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Protocol

from portal.core import facts
from portal.core.guidance import Guidance
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import Tariff
from portal.records.models import Resource


class Loaded(Protocol):
    """All of a resource's stored facts that reach into a frame of whole hours, from at least an hour ago."""

    frame: MinuteRange
    tariff: Tariff
    orders: Sequence[facts.Order]
    tags: Sequence[facts.Tag]
    readings: Series


Provider = Callable[[Resource, Tariff, datetime], Guidance | None]
Charged = dict[int, dict[int, Decimal]]  # by resource, and then by charge
ChargedProvider = Callable[[Sequence[Resource], datetime, datetime], Charged]
Prices = Mapping[facts.PriceSeries, Series]
Facts = tuple[facts.Resource, Sequence[facts.Order], Sequence[facts.Tag], Series, Prices, Tariff]
FactsProvider = Callable[[Facts, datetime], Guidance | None]
EachProvider = Callable[[Mapping[Resource, Loaded], datetime], dict[Resource, Guidance | None]]
_providers: list[Provider] = []
_each_providers: list[EachProvider] = []
_facts_providers: list[FactsProvider] = []
_charged_providers: list[ChargedProvider] = []


def provide(provider: Provider) -> None:
    _providers.append(provider)


def provide_for_each(provider: EachProvider) -> None:
    _each_providers.append(provider)


def provide_charged(provider: ChargedProvider) -> None:
    _charged_providers.append(provider)


def provide_from_facts(provider: FactsProvider) -> None:
    _facts_providers.append(provider)


def charged(resources: Sequence[Resource], since: datetime, now: datetime) -> Charged:
    """Return the stored total of each charge that has an order which has begun, and did not end before `since`."""
    return {pk: amounts for provider in _charged_providers for pk, amounts in provider(resources, since, now).items()}


def for_resource(resource: Resource, tariff: Tariff, now: datetime) -> Guidance | None:
    """Return the guidance, or None if no order is in progress or ahead. The resource must have passed the gate."""
    return next(filter(None, (provider(resource, tariff, now) for provider in _providers)), None)


def for_each(loaded: Mapping[Resource, Loaded], now: datetime) -> dict[Resource, Guidance | None]:
    """Do as `for_resource` does for each, with far fewer queries. All must have the same frame and tariff."""
    return {row: found for provider in _each_providers for row, found in provider(loaded, now).items()}


def from_facts(
    resource: facts.Resource,
    orders: Sequence[facts.Order],
    tags: Sequence[facts.Tag],
    readings: Series,
    tariff: Tariff,
    now: datetime,
    prices: Prices | None = None,
) -> Guidance | None:
    """Do as `for_resource` does from facts that need not be stored. With no prices, the rate is the tariff's floor."""
    given = resource, orders, tags, readings, prices or {}, tariff
    return next(filter(None, (provider(given, now) for provider in _facts_providers)), None)
