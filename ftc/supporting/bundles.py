"""Gathering stored charges, and their inputs, into the bundle that a download holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from itertools import groupby
from operator import itemgetter

from django.db.models import QuerySet

from ftc.charges import handover, working
from ftc.charges.inputs import span
from ftc.charges.models import Charge, Version
from ftc.evidence import writer
from ftc.evidence.bundle import Bundle, Entry, weeks
from ftc.rules import episodes
from ftc.rules.assessment import Assessment, Inputs
from ftc.supporting import queries, retention
from ftc.supporting.models import Export
from portal.accounts import gate, installation
from portal.billing.versions import V
from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import INDEX_SERIES, Tariff
from portal.records import queries as records
from portal.records.models import Resource

_MOST_NAMED = 20
ESTIMATES = "These charges are the customer's estimates, from its own records. They are not BPA's."


class NothingError(Exception):
    """The export would hold no charge."""


class DividedError(Exception):
    """The export's charges cannot share one set of tables. The message says where to divide the range."""


@dataclass(frozen=True, slots=True)
class Chosen:
    bundle: Bundle
    version_ids: list[int]


def of_version(export: Export, version: Version) -> Chosen:
    """Choose a version's data from the inputs that it kept, so that no later correction changes the export."""
    inputs = version.assessed_from()
    return _chosen(export, [version], [_entry(version, version.assessment(), inputs)], [inputs], [])


def of_range(
    export: Export, now: datetime, pause: Callable[[], None], charges: QuerySet[Charge] | None = None
) -> Chosen:
    """Choose a range's data from today's records, because the inputs that its versions kept may disagree.

    `charges` picks only some of the range's.
    """
    versions, notes = _available(export, now, charges)
    writer.check_size(sum(int((each.stop_at - each.start_at).total_seconds()) // 60 for each in versions))
    tariff, entries, readings = records.tariff(), [], 0
    sources: list[Inputs] = []
    for resource, group in groupby(versions, lambda version: version.charge.resource):
        assessed = [(version, version.assessment()) for version in group]
        frames = [assessment.frame for _, assessment in assessed]
        source = _source(resource, frames, tariff)
        _check_apart(sources, source, resource)
        sources.append(source)
        for frame, week in weeks(zip(assessed, source.around_each(frames), frames, strict=True), itemgetter(2)):
            metered = records.readings(resource, *span(frame))
            for (version, assessment), inputs, its in week:
                # The readings are copied, or each charge would keep its whole week's in memory.
                own = Series.join([metered.overlapping(its.start * 60, its.stop * 60)])
                if version.is_open or version.stop_at > now:  # more readings have come since it was assessed
                    own = version.assessed_from().readings
                entries.append(_entry(version, assessment, replace(inputs, readings=own)))
                readings += len(own)
                writer.check_size(0, readings)
                pause()
    chosen = _chosen(export, versions, entries, sources, notes)
    writer.check(chosen.bundle, pause)
    return chosen


def _available(export: Export, now: datetime, charges: QuerySet[Charge] | None) -> tuple[list[Version], list[str]]:
    assert export.first_date
    assert export.last_date
    if charges is None:
        charges = queries.in_range(export.customer_id, export.resource_id, export.first_date, export.last_date)
    current = list(charges.values_list("current", flat=True))
    working.freeze(current)
    rows = Version.objects.select_related("charge__resource__customer").defer("inputs")
    versions = sorted(rows.in_bulk(current).values(), key=lambda each: (each.charge.resource.name, each.start_at))
    return within_the_year(export, versions, now)


def within_the_year(export: Export, versions: list[V], now: datetime) -> tuple[list[V], list[str]]:
    """Leave out the versions whose year is over, unless staff asked, and return a note that names them."""
    expired: dict[V, date] = {}
    if not gate.is_staff(export.requested_by):
        expired = {v: day for v in versions if (day := retention.expired_on(v, export.customer_id, now, export.kind))}
    notes = []
    if expired:
        named = [f"charge {each.charge.pk} (expired after {day})" for each, day in expired.items()]
        more = f", and {len(named) - _MOST_NAMED:,} more" if len(named) > _MOST_NAMED else ""
        notes = [f"Left out, as the year for supporting data is over: {', '.join(named[:_MOST_NAMED])}{more}."]
    if len(expired) == len(versions):
        raise NothingError(" ".join(["There is no charge to put in it.", *notes]))
    return [each for each in versions if each not in expired], notes


def _source(resource: Resource, frames: Sequence[MinuteRange], tariff: Tariff) -> Inputs:
    """Return a resource's inputs without the readings, which are read a week at a time."""
    whole = MinuteRange(frames[0].start, max(frame.stop for frame in frames))
    context, simulated = span(episodes.context(whole)), resource.customer.simulated
    orders = records.orders(resource, *context)
    indexes = tariff.during(INDEX_SERIES, whole.start, whole.stop)
    return Inputs(
        resource=resource.fact(),
        orders=orders,
        tags=records.tags(resource, *context, naming={order.tag_id for order in orders if order.tag_id})
        + handover.adjoining(resource, *context, tariff),
        readings=Series.of(),
        prices={name: records.prices(name, *context, simulated=simulated) for name in indexes},
        tariff=tariff,
        metered_until=None,
        waivers=records.waivers(resource, *context),
    )


def _check_apart(others: Sequence[Inputs], source: Inputs, resource: Resource) -> None:
    """Refuse a range in which an order outlasts another owner's period, as it would join the charges around it."""
    ids, since = {order.order_id for order in source.orders}, resource.tenure.span[0]
    for order in (order for each in others if each.resource.name == resource.name for order in each.orders):
        if order.order_id in ids or order.stop > since:
            raise DividedError(
                f"Order {order.order_id} runs through a time when {resource.name} had another owner. "
                f"Ask for each side of {clock.pacific_date(since)}."
            )


def _entry(version: Version, assessment: Assessment, inputs: Inputs) -> Entry:
    # A range's tables are today's, and only today's rules are sure to give the current result from them.
    misread = replace(inputs, rules_version=version.rules_version).misread_tags
    rules = inputs.rules_version if misread else version.rules_version
    return Entry(version.charge_id, version.number, rules, version.created_at, assessment, inputs)


def _chosen(
    export: Export, versions: Sequence[Version], entries: list[Entry], sources: list[Inputs], notes: list[str]
) -> Chosen:
    # The bundle is dated by its charges, not the clock, so that asking again gives the same file.
    as_of, customer = max(entry.assessed_at for entry in entries), export.customer
    if installation.is_own():
        notes = [ESTIMATES, *notes]
    bundle = Bundle(f"Supporting data: {export}", customer.name, customer.simulated, as_of, entries, sources, notes)
    return Chosen(bundle, [version.pk for version in versions])
