import random
from dataclasses import replace
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import given, settings

from ftc.charges import operations
from ftc.charges.models import Charge, Version
from ftc.rules import archive, episodes, report
from ftc.rules.assessment import assess as work_out
from ftc.rules.assessment import assess_all, assess_dataset
from portal.core.facts import Dataset
from portal.jobs.models import Job
from portal.records import operations as records
from portal.records import queries
from portal.records.models import Resource
from tests.support import make, scenarios
from tests.support.make import curtailment, order, readings, step, tag
from tests.support.portal import assess, run_jobs, standing, store, stored_report

pytestmark = pytest.mark.django_db
LIMIT = order("L1", "12:00", ("13:00", "14:00", 100))


@pytest.fixture
def ridge():
    assess(make.resource(), tag(), meter=readings(("12:00", "19:00", 112)))


def totals():
    return [(charge.current.number, charge.current.total) for charge in standing()]


def test_a_correction_makes_a_new_version_and_the_old_one_stays_as_it_was(ridge):
    assess(LIMIT)
    first = Version.objects.values().get()
    assess(meter=readings(("13:20", "13:21", 124)))
    assert totals() == [(2, 5100)]
    assert Version.objects.values().get(number=1) == first


def test_a_change_that_alters_nothing_makes_no_version(ridge):
    assess(LIMIT)
    store(tag(step("13:00", "14:00", 500, "12:00", "denied")))
    assert Job.objects.exists()
    run_jobs()
    assert totals() == [(1, 5000)]


def test_only_the_touched_episode_is_worked_out_again(ridge, monkeypatch):
    assess(LIMIT, order("L2", "12:00", ("17:00", "18:00", 100)))
    seen = []
    monkeypatch.setattr(operations, "assess_all", lambda pairs: assess_all(seen.append(p[0]) or p for p in pairs))
    assess(meter=readings(("17:20", "17:21", 124)))
    assert [episode.orders[0].order_id for episode in seen] == ["L2"]


def test_readings_far_from_any_order_make_no_job(ridge):
    assess(LIMIT)
    store(meter=readings(("15:00", "16:00", 1)))
    assert not Job.objects.filter(kind__startswith="ftc.").exists()


def test_one_corrected_reading_can_be_a_touch_that_frees_a_ramp_hours_later(ridge):
    assess(order("L1", "12:00", ("13:00", "18:00", 100)))
    assert standing()[0].current.assessment().intervals[-1].charge == 1500
    assess(meter=readings(("13:02", "13:03", 100)))
    assert standing()[0].current.assessment().intervals[-1].charge == 500


def test_a_tag_before_the_order_moves_the_ramp_into_it(ridge):
    assess(LIMIT)
    assess(tag(step("12:50", "12:51", 100, "11:00")))
    assert totals() == [(2, 6000)]


def test_a_reason_on_a_distant_request_makes_its_tag_a_replacement(ridge):
    other = "BPAT_WINDCO_0099999_PGE"
    assess(curtailment("C1", "12:00", ("13:00", "14:00", 50)), tag(step("13:00", "14:00", 100, "12:10"), tag_id=other))
    assess(meter=readings(("13:00", "14:00", 300)))
    assert standing()[0].current.total > 0
    assess(tag(step("2025-06-12 13:00", "2025-06-12 14:00", 1, "12:05", reason="0012345"), tag_id=other))
    assert standing()[0].current.total == 0


def test_a_price_a_tariff_value_and_a_kind_each_reach_the_charge(ridge):
    assess(order("L1", "12:00", ("13:20", "13:25", 100)))
    assert standing()[0].current.provisional
    assess(midc=make.prices(("13:00", "14:00", 400)))
    assert (totals(), standing()[0].current.provisional) == ([(2, 600)], False)
    assess(make.tariff("allowance_kwh", "2025-01-01", "1000"))
    assert totals() == [(3, 0)]
    assess(make.resource(kind="load"))
    assert totals() == [(4, 600)]


def test_the_demos_prices_never_set_a_real_customers_rate(ridge):
    assess(order("L1", "12:00", ("13:20", "13:25", 100)))
    records.store(make.dataset(midc=make.prices(("13:00", "14:00", 9000))), "demo", make.NOW, simulated=True)
    run_jobs()
    assert totals() == [(1, 500)]


def test_an_order_that_bridges_two_charges_joins_them_and_they_can_part_again(ridge):
    assess(LIMIT, order("L2", "12:00", ("15:00", "16:00", 100)))
    first, second = standing()
    assess(order("L3", "12:00", ("14:00", "15:00", 100)))
    assert (standing(), totals()) == ([first], [(2, 17000)])
    assert Charge.objects.get(pk=second.pk).merged_into == first

    assess(order("L3", "12:00", ("14:00", "14:15", 100)))
    assert standing()[0] == first
    assert [total for _, total in totals()] == [6500, 5000]


def test_a_charge_follows_its_order_to_another_day(ridge):
    assess(LIMIT)
    (charge,) = standing()
    assess(order("L1", "12:00", ("2025-06-15 13:00", "2025-06-15 14:00", 100)))
    assert (standing(), totals()) == ([charge], [(2, 0)])
    assert standing()[0].current.outcome == "incomplete"


def test_an_open_order_grows_with_the_readings_until_it_is_released(ridge):
    assess(order("L1", "12:00", ("18:30", None, 100)))
    assess(meter=readings(("19:00", "19:25", 112)))
    assert standing()[0].current.stop_at == make.at("19:25")
    assess(order("L1", "12:00", ("18:30", "19:20", 100)))
    version = standing()[0].current
    assert (version.stop_at, version.is_open, version.total) == (make.at("19:20"), False, Decimal(4500))


@pytest.mark.parametrize("code", ["A.C+(1)", "[x-\\ y]", "é%^$|*"])
def test_a_tags_code_is_only_text_when_its_replacements_are_sought(code):
    naming, other = (step("03:00", "04:00", 5, "01:00", reason=each) for each in (f"for {code}", "ABCC1 x"))
    store(make.resource(), tag(naming, other))
    span = make.at("13:00"), make.at("14:00")
    (found,) = queries.tags(Resource.objects.get(), *span, naming=[code, "A_B_0000001_C"])
    assert found.steps == (naming,)


@pytest.mark.slow
@settings(max_examples=10)
@given(seed=scenarios.seeds)
def test_episodes_that_share_their_queries_give_the_offline_result(seed):
    dataset = scenarios.several(seed, random.Random(seed).choice(list(scenarios.STARTS.values())))
    with transaction.atomic():
        records.store(dataset, "a test", make.NOW)
        run_jobs()
        assert stored_report(with_minutes=True) == report.whole(list(assess_dataset(dataset)), with_minutes=True)
        transaction.set_rollback(True)


def test_a_version_refuses_to_change(ridge):
    assess(LIMIT)
    version = Version.objects.get()
    for change in (version.save, version.delete, Version.objects.all().delete, lambda: Version.objects.update(cents=0)):
        with pytest.raises(TypeError, match="never changes"):
            change()


def in_pieces(dataset, rng):
    """The same facts as many small imports, in any order that the reader would accept."""
    pieces = [Dataset(orders=[each]) for each in dataset.orders]
    pieces += [Dataset(terminations={tag_id: each}) for tag_id, each in dataset.terminations.items()]
    first = Dataset(resources=dataset.resources)
    for tag_id, each in dataset.tags.items():
        requests = {
            s.submitted_at: tuple(t for t in each.steps if t.submitted_at == s.submitted_at) for s in each.steps
        }
        first.tags[tag_id], *later = (replace(each, steps=steps) for steps in requests.values())
        pieces += [Dataset(tags={tag_id: request}) for request in later]
    for table in ("meter", "prices"):
        for key, series in getattr(dataset, table).items():
            cut = rng.randrange(len(series))
            parts = filter(None, [series.take(slice(cut)), series.take(slice(cut, None))])
            pieces += [Dataset(**{table: {key: part}}) for part in parts]
    rng.shuffle(pieces)
    return [first, *pieces]


@pytest.mark.slow
@settings(max_examples=20)
@given(seed=scenarios.seeds)
def test_facts_in_any_order_and_after_wrong_ones_give_the_offline_result(seed):
    rng = random.Random(seed)
    start = rng.choice(list(scenarios.STARTS.values()))
    dataset, wrong = scenarios.scenario(seed, start), scenarios.scenario(seed + 1, start)
    misplaced = [replace(right, steps=other.steps) for right, other in zip(dataset.orders, wrong.orders, strict=False)]
    first, *rest = in_pieces(dataset, rng)
    with transaction.atomic():
        for piece in [first, Dataset(orders=misplaced), *rest]:
            records.store(piece, "a test", make.NOW)
            if rng.random() < 0.8:
                run_jobs()
        run_jobs()
        assert stored_report(with_minutes=True) == report.whole(list(assess_dataset(dataset)), with_minutes=True)
        for version in Version.objects.all():
            again = work_out(episodes.Episode(version.assessment().orders), version.assessed_from())
            assert archive.pack_assessment(again)[1] == version.digest, "a version must follow from its own inputs"
        transaction.set_rollback(True)
