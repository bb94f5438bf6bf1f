"""Voiding an import leaves the records as if it had never been stored."""

import random
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts.models import Customer
from portal.core import clock, facts
from portal.core.facts import Dataset
from portal.core.series import Series
from portal.records import models, queries, transfers
from portal.records import operations as records
from portal.records.changes import Changes
from portal.records.merge import series as series_merge
from portal.records.voiding import operations as voiding
from portal.records.voiding.tables import every_table
from tests.support import make
from tests.support.make import NOW, at, order, readings, step, tag
from tests.support.portal import store

pytestmark = pytest.mark.django_db
START, HOUR = at("14:00"), timedelta(hours=1)  # a block of readings ends three hours later
DAY = at("2025-06-09 00:00"), at("2025-06-12 00:00")


def held():
    """Every stored value, with the source of the import that brought it."""
    sources, found = dict(models.Import.objects.values_list("pk", "source")), {}
    for name, table in every_table().items():
        rows = table.rows(table.model.objects.all())
        incidental = ("id", "tag_id", "position", "origin_id")
        found[name] = sorted(
            repr([sources[row["origin_id"]], *(value for key, value in row.items() if key not in incidental)])
            for row in rows
        )
    for source in ("bpa", "targets"):
        stored = queries.decoded(models.ReadingBlock.objects.filter(source=source))
        found[source] = by_half_minute(stored.series)
    found["prices"] = by_half_minute(queries.prices(facts.PriceSeries.MIDC, *DAY))
    return found


def by_half_minute(series):
    return [(second, value) for start, stop, value in series.rows() for second in range(start, stop, 30)]


def any_dataset(rng, n):
    """A few rows of each table. They often replace an earlier import's, and never repeat its values."""

    def hours():
        first = rng.randrange(4)
        return START + first * HOUR, START + rng.randint(first + 1, 4) * HOUR

    def series():
        (start, stop), size = map(clock.second_of, hours()), rng.choice([30, 300, 3600])
        return Series.of((second, second + size, n * 1000 + second // size % 7) for second in range(start, stop, size))

    def one(*choices):
        return rng.choice(choices)

    soon, stop, both = one(START, START + HOUR), START + 9 * HOUR, ("Ridge Wind LLC", "Vale Power")
    request = [facts.TagStep(START + i * HOUR, START + (i + 1) * HOUR, n, at("09:00")) for i in range(one(1, 2, 3))]
    limit = replace(order(one("A", "B"), "09:00"), steps=(facts.OrderStep(*hours(), n),))
    flow = facts.Flow.IMPORT
    # The second row is this import's alone, so voiding it always changes something.
    bills = [facts.Bill("RIDGE", start, Decimal(n), Decimal(n)) for start in (soon, stop + n * HOUR)]
    parts = {
        "resources": {"RIDGE": replace(make.resource(), capacity_kw=n)},
        "tags": {make.TAG: tag(*one(request, [facts.TagStep(*hours(), n)], [facts.TagStep(*hours(), n)]))},
        "terminations": {"BASE": facts.Termination(at("09:00"), START + n * clock.MINUTE)},
        "orders": [limit],
        "meter": {("RIDGE", facts.MeterSource.BPA): series()},
        "targets": {"RIDGE": series()},
        "prices": {facts.PriceSeries.MIDC: series()},
        "tariff": [make.tariff("rate_floor", one("2025-01-01", "2025-02-01"), str(500 + n))],
        "reserves": [facts.ReserveSample(soon, n, 900, 900)],
        "allocations": [facts.Allocation("RIDGE", soon, n, n)],
        "supplemental": [facts.Supplemental(*one(("RIDGE", ""), ("", "G")), one(*facts.Direction), START, stop, n)],
        "acks": [facts.Ack("RIDGE", soon, inc_echo_kw=n)],
        "waivers": [facts.Waiver("RIDGE", START, soon + HOUR, f"storm {n}")],
        "deviation_waivers": [facts.Waiver("RIDGE", START, soon + HOUR, f"ice {n}")],
        "offsets": [facts.Offset(START, soon + HOUR, n)],
        "demand": [facts.Demand(name, START, n) for name in rng.sample(both, one(1, 2))],
        "conditions": [facts.Condition(one(*facts.GridCondition), START, stop + n * HOUR)],
        "transactions": [facts.Transaction(one("T", "U"), both[0], "NY", flow, soon, soon + HOUR, n, n)],
    }
    return Dataset(**{name: part for name, part in parts.items() if rng.random() < 0.7} | {"bills": bills})


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(3))
def test_any_run_of_imports_voids_and_undoings_leaves_what_the_imports_in_force_would(staff, seed):
    rng, sent, voids, states = random.Random(seed), {}, {}, []
    store(make.resource(), make.resource("VALE", "Vale Power"), tag(tag_id="BASE"))
    with transaction.atomic():
        for n in range(1, 13):
            if n < 4 or rng.random() < 0.3:
                dataset = any_dataset(rng, n)
                sent[records.store(dataset, f"import {n}", NOW).origin] = dataset
            elif (target := rng.choice(list(sent))) in voids:
                voiding.undo(voids.pop(target), staff, "A test.", NOW)
            else:
                voids[target] = voiding.void_import(target, staff, "A test.", NOW)
            states.append(([each for each in sent if each not in voids], held()))
        transaction.set_rollback(True)
    for in_force, found in states:
        with transaction.atomic():
            for each in in_force:
                records.store(sent[each], each.source, NOW)
            assert found == held()
            transaction.set_rollback(True)


def void(changes, staff):
    return voiding.void_import(changes.origin, staff, "The wrong file.", NOW)


def meter():
    return [value // 1000 for value in queries.readings(models.Resource.objects.first(), *DAY).value.tolist()]


def test_it_puts_back_what_it_replaced_and_leaves_a_later_correction(staff):
    store(make.resource(), meter=readings(("13:00", "13:03", 10)))
    wrong = store(meter=readings(("13:01", "13:05", 99)))
    later = store(meter=readings(("13:02", "13:03", 11)))
    assert void(wrong, staff).counts == {"meter": {"removed": 2, "put_back": 1, "left": 1}}
    assert meter() == [10, 10, 11]
    void(later, staff)
    assert meter() == [10, 10, 10], "a voided value does not come back"


def test_readings_that_an_equal_longer_one_replaced_come_back(staff):
    store(make.resource(), meter=readings(("13:00", "13:02", 10), ("13:02", "13:03", 12)))
    void(store(meter=readings(("13:00", "13:05", 10), seconds=300)), staff)
    assert meter() == [10, 10, 12]


def test_voiding_a_release_opens_the_order_again(staff):
    store(make.resource(), order("A", "12:00", ("13:00", None, 100)))
    undone = void(store(order("A", "12:00", ("13:00", "14:00", 100))), staff)
    assert list(models.Order.objects.values_list("is_open", "released")) == [(True, False)]
    voiding.undo(undone, staff, "It was released.", NOW)
    assert list(models.Order.objects.values_list("is_open", "released")) == [(False, True)]


def test_a_request_that_a_later_import_sent_whole_stays_whole(staff):
    first, second = step("13:00", "14:00", 1, "09:00"), step("14:00", "15:00", 2, "09:00")
    store(make.resource(), tag(first, second))
    wrong = store(tag(replace(first, kw=5000), second), make.bill("13:00", "1", "1"))
    later = store(tag(replace(first, kw=5000)))
    void(wrong, staff)
    assert [row.kw for row in models.TagStep.objects.all()] == [5000]
    void(later, staff)
    assert sorted(row.kw for row in models.TagStep.objects.all()) == [1000, 2000]


def test_a_tag_that_went_to_the_wrong_plant_can_then_go_to_the_right_one(staff):
    store(make.resource(), make.resource("VALE"))
    mistake = void(store(tag()), staff)
    store(tag(resource="VALE"))
    with pytest.raises(ValidationError, match="already stored for another resource"):
        voiding.undo(mistake, staff, "A test.", NOW)


def test_a_plant_goes_unless_other_records_name_it(staff):
    mistake = void(store(make.resource("RIGDE")), staff)
    assert not models.Resource.objects.exists()
    voiding.undo(mistake, staff, "A test.", NOW)
    done = void(store(make.resource(), tag()), staff)
    assert sorted(models.Resource.objects.values_list("name", flat=True)) == ["RIDGE", "RIGDE"]
    assert done.notices == ["RIDGE stays among the plants and loads, as other records name it."]


def test_transaction_steps_that_a_longer_one_covered_come_back(staff):
    def steps(*hours):
        made = [
            ("T", "Vale Power", "NY", facts.Flow.IMPORT, START + a * HOUR, START + b * HOUR, 5, 5) for a, b in hours
        ]
        return records.store(Dataset(transactions=[facts.Transaction(*each) for each in made]), "a test", NOW)

    steps((0, 1), (1, 2))
    before = held()
    mistake = void(steps((0, 3)), staff)
    assert held() == before
    steps((2, 3))
    with pytest.raises(ValidationError, match="would overlap"):
        voiding.undo(mistake, staff, "A test.", NOW)


def test_what_would_change_nothing_is_refused(staff):
    store(make.resource())
    first, second = (store(meter=readings(("13:00", "13:01", mw))) for mw in (1, 2))
    with pytest.raises(ValidationError, match="would change nothing"):
        void(first, staff)
    done = void(second, staff)
    with pytest.raises(ValidationError, match="voided already"):
        void(second, staff)
    voiding.undo(done, staff, "A test.", NOW)
    with pytest.raises(ValidationError, match="undone already"):
        voiding.undo(done, staff, "A test.", NOW)
    assert (meter(), models.Void.objects.count()) == ([2], 2)


def test_history_that_a_change_of_owner_divided_is_refused_and_the_rest_is_not(staff):
    store(make.resource(), meter=readings(("13:00", "13:01", 1), ("2025-06-11 13:00", "2025-06-11 13:01", 1)))
    sellers, buyers = (
        store(meter=readings((f"{day} 13:00", f"{day} 13:01", 2))) for day in ("2025-06-10", "2025-06-11")
    )
    buyer = transfers.transfer(
        "RIDGE", Customer.objects.create(name="Buyer"), at("2025-06-11 12:00").date(), "a test", "", NOW
    )
    with pytest.raises(ValidationError, match="divided these records between two owners"):
        void(buyers, staff)
    with pytest.raises(ValidationError, match="That is a change of owner"):
        voiding.void_import(buyer.origin, staff, "A test.", NOW)
    void(sellers, staff)
    assert meter() == [1]


@pytest.fixture
def as_early_releases_did(monkeypatch):
    """Their corrections have no row key, and they kept nothing of a value that an equal one replaced."""
    correct = Changes.correct

    def without_row_key(self, *args):
        correct(self, *args)
        self.corrections[-1].row_key = None

    monkeypatch.setattr(Changes, "correct", without_row_key)
    monkeypatch.setattr(series_merge, "_replaced_by_equal", lambda *series: ())


def test_an_early_releases_imports_of_every_table_are_voided_in_turn(staff, as_early_releases_did):
    store(make.resource(), make.resource("VALE", "Vale Power"), tag(tag_id="BASE"))
    rng, earlier = random.Random(1), []
    for n in range(1, 7):
        earlier.append((held(), records.store(replace(any_dataset(rng, n), demand=[]), f"import {n}", NOW)))
    for before, changes in reversed(earlier):
        void(changes, staff)
        assert held() == before


def test_an_early_releases_correction_that_fits_two_rows_is_refused(staff, as_early_releases_did):
    def demand(*wh):
        rows = [facts.Demand(name, START, each) for name, each in zip("AB", wh, strict=True)]
        return records.store(Dataset(demand=rows), "a test", NOW)

    demand(1, 2)
    void(demand(3, 4), staff)
    assert sorted(models.Demand.objects.values_list("customer__name", "wh")) == [("A", 1), ("B", 2)]
    with pytest.raises(ValidationError, match="which of several rows"):
        void(demand(0, 0), staff)


def test_an_early_releases_reading_over_equal_shorter_ones_is_refused(staff, as_early_releases_did):
    store(make.resource(), meter=readings(("13:00", "13:02", 10), ("13:02", "13:05", 12)))
    with pytest.raises(ValidationError, match="did not keep all of those"):
        void(store(meter=readings(("13:00", "13:05", 10), seconds=300)), staff)
