"""Where the Generation Advisor gets guidance on an order from the FTC rules, with neither app importing the other."""

from collections.abc import Callable
from datetime import datetime

from portal.core.guidance import Guidance
from portal.core.tariff import Tariff
from portal.records.models import Resource

Provider = Callable[[Resource, Tariff, datetime], Guidance | None]
_providers: list[Provider] = []


def provide(provider: Provider) -> None:
    _providers.append(provider)


def for_resource(resource: Resource, tariff: Tariff, now: datetime) -> Guidance | None:
    """None if no order is in progress or ahead. The caller has got the resource through the gate."""
    return next(filter(None, (provider(resource, tariff, now) for provider in _providers)), None)
