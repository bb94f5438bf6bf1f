"""The hook by which the Generation Advisor gets guidance from the FTC rules, as neither app imports the other."""

from collections.abc import Callable, Sequence
from datetime import datetime
from decimal import Decimal

from portal.core.guidance import Guidance
from portal.core.tariff import Tariff
from portal.records.models import Resource

Provider = Callable[[Resource, Tariff, datetime], Guidance | None]
Charged = dict[int, dict[int, Decimal]]  # by resource, and then by charge
ChargedProvider = Callable[[Sequence[Resource], datetime, datetime], Charged]
_providers: list[Provider] = []
_charged_providers: list[ChargedProvider] = []


def provide(provider: Provider) -> None:
    _providers.append(provider)


def provide_charged(provider: ChargedProvider) -> None:
    _charged_providers.append(provider)


def charged(resources: Sequence[Resource], since: datetime, now: datetime) -> Charged:
    """Return the stored total of each charge that has an order which has begun, and did not end before `since`."""
    return {pk: amounts for provider in _charged_providers for pk, amounts in provider(resources, since, now).items()}


def for_resource(resource: Resource, tariff: Tariff, now: datetime) -> Guidance | None:
    """Return the guidance, or None if no order is in progress or ahead. The resource must have passed the gate."""
    return next(filter(None, (provider(resource, tariff, now) for provider in _providers)), None)
