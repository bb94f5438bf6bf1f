"""What a new tariff value would do to the stored charges. Nothing is stored."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from ftc.charges import inputs
from ftc.charges.jobs import ALL_TIME
from ftc.rules.assessment import assess
from ftc.rules.settlement import hours
from ftc.rules.settlement.results import Kind
from ftc.settlement import sources
from ftc.statements import money
from portal.core import clock
from portal.core import settlement_tariff as parameters
from portal.core.facts import TariffValue
from portal.core.tariff import FTC_PARAMETERS, PARAMETERS, Tariff
from portal.records import queries as records
from portal.records.models import Resource

Key = tuple[datetime, str, str]  # a charge's start, customer and title
Amounts = Iterator[tuple[Key, int]]


@dataclass(frozen=True, slots=True)
class Moved:
    start_at: datetime
    customer: str
    title: str
    before: int
    after: int

    @property
    def cents(self) -> int:
        return self.after - self.before


def moved_by(value: TariffValue) -> list[Moved]:
    """The charges whose amounts would change, largest change first. Both sides are worked out from the records."""
    parameter, tariff = PARAMETERS[value.parameter], records.tariff()
    if parameter in FTC_PARAMETERS:
        amounts = _ftc
    elif parameter in (*parameters.DEVIATION_PARAMETERS, parameters.BASE_LEAD):
        amounts = _deviation
    elif parameter is parameters.EXPORT_BIAS:
        amounts = _intertie
    else:
        return []
    sides: dict[Key, list[int]] = defaultdict(lambda: [0, 0])
    proposed = tariff.with_values(value)
    since = clock.down(value.start) - max(hours.reach(tariff), hours.reach(proposed))
    for side, each in enumerate((tariff, proposed)):
        for key, cents in amounts(each, since):
            sides[key][side] += cents
    found = (Moved(*key, before, after) for key, (before, after) in sides.items() if before != after)
    return sorted(found, key=lambda each: (-abs(each.cents), each.start_at))


def _ftc(tariff: Tariff, since: int) -> Amounts:
    for resource in Resource.objects.select_related("customer"):
        metered_until = records.metered_until(resource)
        for group in inputs.groups(resource):
            if clock.up(group.stop) > since:
                total = assess(*inputs.gather(resource, group, tariff, metered_until)).total
                yield (group.start, resource.customer.name, f"{resource}, Failure to Comply"), money.cents(total)


def _deviation(tariff: Tariff, since: int) -> Amounts:
    for resource in Resource.objects.select_related("customer"):
        for frame in sources.metered_days(resource, since, ALL_TIME[1]):
            yield from _amounts(sources.deviations(resource, frame, tariff))


def _intertie(tariff: Tariff, since: int) -> Amounts:
    for day in sources.transaction_days(since, ALL_TIME[1]):
        yield from _amounts(sources.failures(day, tariff))


def _amounts(found: Iterator[sources.Found]) -> Amounts:
    return (
        ((r.rows[0].start if r.kind is Kind.INTERTIE else r.start, r.customer, r.title), r.cents)
        for r in (each.result for each in found)
    )
