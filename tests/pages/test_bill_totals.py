"""The bill check totals whole numbers that repeat the results, and must give just what the results do."""

import random
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from hypothesis import given
from hypothesis import strategies as st

from ftc.charges.bills import BillFilter
from ftc.charges.models import IntervalFigures, Version
from ftc.rules import bills
from portal.core import clock, facts, units
from portal.records import operations as records
from portal.records.models import Bill
from tests.support import billing, make
from tests.support.portal import assess, run_jobs, standing
from tests.support.scenarios import scenario

ACROSS_MONTHS = "2025-05-31 22:00"


def history(seed):
    """Charges that run into a new month and are then corrected, waived and joined, with bills right and wrong."""
    pick, origin = random.Random(seed), make.at(ACROSS_MONTHS)
    records.store(scenario(seed, ACROSS_MONTHS), "a test", make.NOW)
    run_jobs()
    billing.correct(("2025-05-31 23:20", "2025-06-01 00:40", "140.007"))
    assess(
        make.order("LATE", "2025-05-31 22:00", ("2025-05-31 23:30", "2025-06-01 00:20", 30)),
        make.waiver("2025-06-01 00:00", "2025-06-01 00:10", "0.5"),
    )
    ours = {each.start: each for charge in standing() for each in charge.current.assessment().intervals}
    made = []
    for at in (origin + timedelta(minutes=15 * n) for n in range(-2, 20) if pick.random() < 0.75):
        its = ours.get(clock.down(at))
        kwh, charge = (its.kwh, its.charge) if its else (Decimal(0), Decimal(0))
        kwh = pick.choice([kwh, kwh, round(kwh), round(kwh, 1), kwh + 1, 0])
        charge = pick.choice([charge, charge, charge, charge + 1, charge - Decimal("0.01"), 0])
        made.append(facts.Bill("RIDGE", at, Decimal(kwh), Decimal(charge), "T1"))
    assess(*made)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(8))
def test_the_totals_and_rows_are_those_of_the_unpacked_results(people, seed):
    history(seed)
    every = bills.check(
        (row.fact("RIDGE") for row in Bill.objects.all()),
        (("RIDGE", each) for charge in standing() for each in charge.current.assessment().intervals),
    )
    for month in ("2025-05", "2025-06"):
        checks = [each for each in every if clock.wall(each.at, "%Y-%m") == month]
        for differences in (False, True):
            form = BillFilter({"month": month, "differences": differences}, people.owner.user)
            found, shown = form.summed(1, 5), [each for each in checks if each.differs or not differences]
            assert repr(found.totals) == repr(bills.totals(checks))
            assert (found.count, found.shown) == (len(checks), len(shown))
            assert [row.check for row in found.rows] == shown[1:6]
            assert [row.check for row in form.rows()] == checks


@given(st.integers(0, 10**9), st.booleans(), st.booleans(), st.integers(0, 3), st.integers(-1, 1))
def test_energy_agrees_at_as_many_places_as_the_bill_gives(kw_seconds, is_billed, is_charged, rounded_to, error):
    kwh = units.rounded(Fraction(kw_seconds, 3600), rounded_to) + Decimal(error).scaleb(-rounded_to)
    places = next(places for places in range(4) if kwh == round(kwh, places))
    allowed = [kw_seconds * is_billed] if is_charged else [0, kw_seconds]
    expected = kwh in [units.rounded(Fraction(each, 3600), places) for each in allowed]
    assert bills.energy_agrees(int(kwh * 1000), is_charged, kw_seconds, kw_seconds * is_billed) == expected


@pytest.mark.django_db(transaction=True)
def test_the_migration_fills_in_the_figures_that_saving_writes():
    def figures():
        return {each.pk: (each.last_start, bytes(each.packed)) for each in IntervalFigures.objects.all()}

    history(1)
    assess(make.order("NO LEVEL", "2025-06-20 12:00", ("2025-06-20 12:00", "2025-06-20 12:05", 30)))
    saved, latest = figures(), MigrationExecutor(connection).loader.graph.leaf_nodes()
    try:
        MigrationExecutor(connection).migrate([("charges", "0003_version_figures")])
        assert IntervalFigures._meta.db_table not in connection.introspection.table_names()
    finally:
        MigrationExecutor(connection).migrate(latest)
    assert figures() == saved
    assert 1 < len(saved) < Version.objects.count()
