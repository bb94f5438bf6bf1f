"""The hook by which timelines learn what orders came to, as neither app imports the other."""

from collections.abc import Collection
from datetime import datetime
from typing import Protocol

from django.db.models import QuerySet

from portal.accounts.gate import Viewer
from portal.core.outcomes import Cost, Outcome
from portal.records.models import Order


class Source(Protocol):
    def costs(self, viewer: Viewer, orders: QuerySet[Order], now: datetime) -> dict[int, Cost]:
        """Return the whole charge of each order that has been assessed, by the order's id."""

    def outcomes(self, viewer: Viewer, orders: QuerySet[Order], now: datetime) -> list[Outcome]:
        """Return those orders' charges in detail. This unpacks each result, and `costs` does not."""

    def behind(self, resource_ids: Collection[int]) -> bool:
        """Return whether stored data is waiting to be assessed. Ask first, or old figures may look current."""


_sources: list[Source] = []


def provide(source: Source) -> None:
    _sources.append(source)


def source() -> Source:
    return _sources[-1]
