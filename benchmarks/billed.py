"""The fleet as its users see it: charged, issued up to the last month, billed, disputed and corrected.

The first customer's rows are made by the real jobs and operations. Every other customer gets a copy of them, because
working out 500 plants would take far longer than measuring their pages. Readings, tags and orders are each plant's own.
There are no offsets, intertie transactions or wind events, so those lists are empty.
"""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal

import numpy as np
from django.db import connection, transaction
from django.db.models import Field, Model
from django.utils import timezone

from benchmarks import fleet, generate, telemetry
from benchmarks.site import Site
from ftc.charges import jobs
from ftc.charges.models import Charge, IntervalFigures, ResourceTotals, Version
from ftc.notices import claims
from ftc.notices.models import Claim
from ftc.rules.assessment import assess, episodes_of
from ftc.settlement import models as settled
from ftc.settlement.deviation.rules import deviation
from ftc.settlement.queries import DEVIATION
from ftc.supporting import operations as supporting
from ftc.supporting.models import Export
from portal.accounts import operations as accounts
from portal.accounts.models import Customer, User
from portal.audit.models import Entry
from portal.billing.disputes import operations as disputes
from portal.billing.disputes.models import Dispute
from portal.billing.disputes.thread import Message
from portal.billing.jobs import ALL_TIME
from portal.billing.statements import operations as ledger
from portal.billing.statements.models import Line, Posting, Statement
from portal.core import clock, facts
from portal.core.series import Series
from portal.core.tariff import Tariff
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import operations as records
from portal.records.models import Bill, Resource

OPEN_MONTH = date(2025, 12, 1)  # the earlier ones are issued
OVERBILLED = Decimal("1.00")  # on each charged interval of the year
COPIED = (
    *(Charge, Version, IntervalFigures, ResourceTotals),
    *(settled.Charge, settled.Version, settled.DeviationFigures),
    *(Statement, Line, Posting, Bill, Dispute, Claim, Export, Entry),
)
_APART = 1_000_000  # the ids of one customer's copy from the next's


@dataclass(frozen=True, slots=True)
class Expected:
    """For one customer, from the rules with no database."""

    charges: list[Decimal]
    issued: Decimal
    open_month: Decimal
    billed_intervals: list[facts.Bill]
    deviation_charged: list[Decimal]  # in the open month, for each plant


@dataclass(frozen=True, slots=True)
class Billed:
    database: str
    customers: int
    passwords: dict[str, str]
    expected: Expected
    feed_token: str
    telemetry_bytes: int


def build(site: Site) -> Billed:
    """Take it through `site.once`. Posting to it changes the totals, so the pages come first."""
    name, now = site.new_database(like=site.once(fleet.seeded)), timezone.now()
    own = list(Resource.objects.filter(customer__name=generate.resource(0).customer).order_by("name"))
    made = (
        accounts.add_user("staff", "staff", None, now),
        accounts.add_user("analyst", "analyst", own[0].customer, now),
    )
    staff, analyst = (User.objects.get(username=each.username) for each in made)
    for kind in (jobs.ASSESS, DEVIATION):
        queue.add(kind, {str(each.pk): {"spans": [list(ALL_TIME)], "tables": ["meter"]} for each in own}, now)
    queue.run_due()
    for month in (date(OPEN_MONTH.year, number, 1) for number in range(1, OPEN_MONTH.month)):
        if offered := ledger.offered(own[0].customer_id, month, now):
            ledger.issue(staff, own[0].customer, month, [each.token for each in offered], now, "Simulated.")
    _contest(analyst, now)
    expected, corrected = _work_out(site, len(own))
    records.store(facts.Dataset(meter=corrected, bills=expected.billed_intervals), fleet.SOURCE, now)
    queue.run_due()
    customers = _copy(own)
    token = accounts.add_user("feed", "feed", None, now).token
    size = telemetry.age(site, token) if site.size.telemetry_days else 0
    site.settle(name)
    return Billed(name, customers, {each.username: each.password for each in made}, expected, token, size)


def _contest(analyst: User, now: datetime) -> None:
    for line in Line.objects.filter(kind="ftc").order_by("-pk")[:20]:
        keys = list(line.postings.values_list("key", flat=True))
        disputes.file(analyst, line.of_kind, line.item, keys, "meter", None, Message("Simulated."), now)
    for number, charge in enumerate(Charge.objects.filter(current__cents__gt=0).order_by("pk")[:10]):
        assert charge.current
        order = charge.current.assessment().orders[0]
        claims.notify(analyst, charge, order.order_id, charge.start_at, charge.start_at, "Simulated.", now)
        if number < 2:
            supporting.for_version(analyst, charge.current, now)


def _work_out(site: Site, plants: int) -> tuple[Expected, dict[tuple[str, facts.MeterSource], Series]]:
    """Also a reading that raises the first plant's first charge, which the charges expected already allow for."""
    opens, charges, bills, charged = clock.pacific_midnight(OPEN_MONTH), [], [], []
    amounts = {True: Decimal("0.00"), False: Decimal("0.00")}
    corrected: dict[tuple[str, facts.MeterSource], Series] = {}
    for number in range(plants):
        dataset = fleet.offline(site, number, site.size.days)
        days = list(deviation.results(dataset, Tariff()))
        for day in days:
            amounts[day.start < opens] += day.total
        hours = (row for day in days if day.start >= opens for row in day.rows)
        charged.append(sum((Decimal(row.figures["charge"]) for row in hours), Decimal("0.00")))
        for episode, inputs in episodes_of(dataset):
            found = assess(episode, inputs)
            is_issued = episode.start < opens
            amounts[is_issued] += found.total
            if found.total and is_issued and not corrected:
                ((key, readings),) = dataset.meter.items()
                second = int(found.minutes.minute[found.minutes.excess > 0][0]) * 60
                corrected[key] = readings.overlapping(second, second + 60)
                corrected[key].value[:] += 50_000  # also in `readings`, of which it is a view
                found = assess(episode, replace(inputs, readings=readings))
            charges.append(found.total)
            bills += [
                facts.Bill(found.resource, clock.instant(each.start), each.billed_kwh, each.charge + OVERBILLED)
                for each in found.intervals
                if each.charge
            ]
    return Expected(charges, amounts[True], amounts[False], bills, charged), corrected


@transaction.atomic
def _copy(own: list[Resource]) -> int:
    """Returns how many customers there are."""
    rows = Resource.objects.order_by("name").values_list("pk", "name", "customer", "customer__name")
    pks, names, customers, customer_names = map(list, zip(*rows, strict=True))
    count = len(pks) // len(own)
    given = {"pks": pks, "names": names, "customers": customers, "customer_names": customer_names}
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        for model in COPIED:
            fields, table = model._meta.concrete_fields, model._meta.db_table
            columns = ", ".join(f'"{field.column}"' for field in fields)
            values = ", ".join(_copied(field, len(own)) for field in fields)
            copies = f"generate_series(1, {count - 1}) AS n"
            cursor.execute(f"INSERT INTO {table} ({columns}) SELECT {values} FROM {table}, {copies}", given)
    return count


def _copied(field: "Field[object, object]", plants: int) -> str:
    """The SQL for that column in the nth customer's copy."""
    column, place = f'"{field.column}"', (field.model, field.name)

    def twin(among: str, value: str, of_type: str) -> str:
        values = f"%({among})s::{of_type}[]"
        return f"({values})[n * {plants} + array_position({values}, {value})]"

    target: type[Model] | str | None = field.related_model
    if target is Resource:
        return twin("pks", column, "bigint")
    if field.primary_key or target in COPIED or place == (Line, "item"):
        return f"{column} + n * {_APART}"
    if target is Customer:
        return twin("customers", column, "bigint")
    if place in ((settled.Charge, "subject"), (Line, "resource")):
        return twin("names", f"{column}::text", "text")
    if place == (Line, "account"):
        by_pk, by_name = twin("pks", f"{column}::bigint", "bigint"), twin("names", f"{column}::text", "text")
        return f"CASE kind WHEN 'ftc' THEN {by_pk}::text ELSE {by_name} END"
    if place == (Statement, "customer_name"):
        return twin("customer_names", f"{column}::text", "text")
    return f"{column} || '-' || n" if field.unique else column


def go_live(now: datetime) -> None:
    """For the Advisor: recent reserves, readings and ACKs, a day's tags, and one plant in 20 under a limit."""
    minutes = np.arange(clock.down(now - timedelta(hours=2)), clock.down(now), dtype=np.int64)
    samples = [
        facts.ReserveSample(clock.instant(at), -300_000 - at % 60 * 1000, 900_000, 900_000) for at in minutes.tolist()
    ]
    readings = Series(minutes * 60, minutes * 60 + 60, 100_000 + minutes % 60 * 100)
    names, hour = list(Resource.objects.order_by("name").values_list("name", flat=True)), timedelta(hours=1)
    starts = [clock.hour_of(now) + number * hour for number in range(-12, 12)]
    steps = tuple(facts.TagStep(start, start + hour, 100_000) for start in starts)
    limit = (facts.OrderStep(clock.instant(minutes[-20]), starts[14], 90_000),)
    reported = [now.replace(microsecond=0) - number * telemetry.EVERY for number in range(1, 76)]
    live = facts.Dataset(
        tags={(key := f"BPAT_{name}_TODAY_PACW"): facts.Tag(key, name, steps) for name in names},
        orders=[
            facts.Order("TODAY", name, facts.OrderKind.LIMIT, facts.Channel.SIGNAL, limit[0].start, limit)
            for name in names[1::20]
        ],
        meter={(name, generate.BPA): readings for name in names},
        reserves=samples,
        acks=[facts.Ack(name, at, level1=False, level2=False) for name in names for at in reported],
    )
    records.store(live, fleet.SOURCE, now)
    Job.objects.filter(kind__in=[jobs.ASSESS, DEVIATION]).delete()  # today's charges are in no expected total
    queue.run_due()
