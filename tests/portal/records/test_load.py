import io
import json
import shutil

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command

from portal.core import facts
from portal.records import operations, queries
from portal.records.changes import Tally, records_changed
from portal.records.models import Correction, ReadingBlock, Resource
from tests.support import cases, make
from tests.support.make import at, order, readings, step, tag
from tests.support.portal import store

pytestmark = pytest.mark.django_db
DAYS = at("2025-06-08 00:00"), at("2025-06-14 00:00")


def load(path, *options):
    out = io.StringIO()
    call_command("load", str(path), "--json", *options, stdout=out, stderr=io.StringIO())
    return json.loads(out.getvalue())


def everything():
    return {model: list(model.objects.order_by("pk").values()) for model in apps.get_models()}


@pytest.fixture
def ridge():
    store(make.resource())
    return Resource.objects.get()


def stored_steps(ridge):
    return sorted(queries.tags(ridge, *DAYS)[0].steps, key=lambda each: (each.start, each.kw))


@pytest.mark.parametrize(
    "name", ["published-termination-3", "rate-follows-index", "load-shed-two-second", "late-reduction"]
)
def test_loading_again_changes_no_row(name):
    assert load(cases.FTC / name)["changed"]
    before = everything()
    assert not load(cases.FTC / name)["changed"]
    assert everything() == before


def test_a_bad_row_in_the_last_table_stores_nothing(tmp_path):
    folder = shutil.copytree(cases.FTC / "rate-follows-index", tmp_path / "case")
    with (folder / "prices.csv").open("a") as file:
        file.write("midc,2025-06-10T16:00:00-07:00,3600,NaN\n")
    before = everything()
    with pytest.raises(CommandError, match=r"Nothing was stored.\n.*prices.csv, row 5, column price"):
        load(folder)
    assert everything() == before


def test_a_fault_at_the_very_end_of_storing_stores_nothing():
    def fail(**kwargs):
        raise OSError("disk full")

    before = everything()
    records_changed.connect(fail)
    try:
        with pytest.raises(OSError, match="disk full"):
            load(cases.FTC / "reload")
    finally:
        records_changed.disconnect(fail)
    assert everything() == before


def test_a_changed_reading_keeps_its_old_value_source_and_time(ridge):
    store(meter=readings(("13:00", "13:05", 100)), source="monday.csv")
    store(meter=readings(("13:05", "13:10", 100)), source="tuesday.csv")
    changes = store(
        meter=readings(("13:03", "13:04", 100), ("13:04", "13:06", 90), ("13:10", "13:11", 5)), source="fix.csv"
    )
    assert changes.tallies["meter"] == Tally(added=1, corrected=2, unchanged=1)
    log = Correction.objects.order_by("start_at")
    assert [
        (c.start_at, c.before, c.after, c.before_origin.source, c.origin.source, c.origin.loaded_at) for c in log
    ] == [
        (at("13:04"), 100_000, 90_000, "monday.csv", "fix.csv", make.NOW),
        (at("13:05"), 100_000, 90_000, "tuesday.csv", "fix.csv", make.NOW),
    ]
    assert queries.readings(ridge, *DAYS) == readings(
        ("13:00", "13:04", 100), ("13:04", "13:06", 90), ("13:06", "13:10", 100), ("13:10", "13:11", 5)
    )


def test_a_finer_reading_takes_only_its_own_time_from_a_coarser_one(ridge):
    store(meter=readings(("17:00", "17:10", 1), ("17:30", "17:40", 1), seconds=600))
    store(meter=readings(("16:50", "17:00", 7), seconds=2))
    store(meter=readings(("16:58", "17:03", 100), seconds=300))  # across two UTC days, and two kinds of block
    store(meter=readings(("17:00:10", "17:00:12", 40), seconds=2))
    averages = queries.readings(ridge, *DAYS).minute_averages(
        *(int(at(t).timestamp()) // 60 for t in ("16:57", "17:04"))
    )
    assert averages.tolist() == [7000, 100_000, 100_000, 98_000, 100_000, 100_000, 1000]
    assert queries.metered_until(ridge) == at("17:40")


def test_a_day_of_minutes_is_one_block_of_four_bytes_a_reading(ridge):
    store(meter=readings(("2025-06-10 00:00Z", "2025-06-11 00:00Z", 5)))
    assert [len(block.data) for block in ReadingBlock.objects.all()] == [1440 * 4 + 24]


def test_a_customers_own_readings_never_replace_bpas(ridge):
    store(meter=readings(("13:00", "13:05", 100)))
    own = readings(("13:00", "13:09", 1))
    changes = operations.store(facts.Dataset(meter={("RIDGE", facts.MeterSource.CUSTOMER): own}), "own", make.NOW)
    assert (changes.touched, queries.readings(ridge, *DAYS)) == ([], readings(("13:00", "13:05", 100)))
    assert queries.readings(ridge, *DAYS, facts.MeterSource.CUSTOMER) == own


def test_a_changed_price_is_a_correction():
    store(midc=make.prices(("13:00", "14:00", 40), ("14:00", "15:00", 41)))
    store(midc=make.prices(("13:15", "13:30", 50)))
    assert queries.prices(facts.PriceSeries.MIDC, *DAYS) == make.prices(
        ("13:00", "13:15", 40), ("13:15", "13:30", 50), ("13:30", "14:00", 40), ("14:00", "15:00", 41)
    )
    assert list(Correction.objects.values_list("before", "after")) == [(40_000_000, 50_000_000)]


def test_a_plain_schedule_grows_file_by_file_and_is_corrected_where_it_overlaps(ridge):
    store(tag(step("10:00", "13:00", 100)))
    store(tag(step("13:00", "16:00", 110)))
    store(tag(step("11:00", "12:00", 5), step("13:00", "14:00", 110)))
    assert stored_steps(ridge) == [
        step("10:00", "11:00", 100),
        step("11:00", "12:00", 5),
        step("12:00", "13:00", 100),
        step("13:00", "14:00", 110),
    ]
    assert Correction.objects.count() == 2


def test_requests_build_a_history_and_a_decision_is_not_undone_by_an_old_file(ridge):
    first, pending = step("13:00", "14:00", 100, "10:00"), step("13:00", "14:00", 120, "11:00", "pending")
    for sent in (first, pending, step("13:00", "14:00", 120, "11:00"), pending):
        store(tag(sent))
    assert stored_steps(ridge) == [first, step("13:00", "14:00", 120, "11:00")]
    assert Correction.objects.get().before["status"] == "pending"


def test_a_release_closes_an_order_and_the_old_file_does_not_reopen_it(ridge):
    sent = order("L1", "12:00", ("13:00", "13:30", 50), ("13:30", None, 70))
    store(sent)
    store(order("L1", "12:00", ("13:30", "14:00", 70)))
    assert not store(sent).any
    assert queries.orders(ridge, *DAYS) == [order("L1", "12:00", ("13:00", "13:30", 50), ("13:30", "14:00", 70))]


def test_an_order_sent_again_replaces_the_stored_one(ridge):
    store(order("L1", "12:00", ("13:00", "13:30", 50), ("13:30", "14:00", 70)))
    store(shorter := order("L1", "12:00", ("13:00", "13:20", 50)))
    assert queries.orders(ridge, *DAYS) == [shorter]
    assert len(Correction.objects.get().before["steps"]) == 2


def test_a_resource_changes_customer_only_when_that_is_asked_for(ridge, tmp_path):
    (tmp_path / "resources.csv").write_text("resource,customer,kind\nRIDGE,Vale Power,wind\n")
    with pytest.raises(CommandError, match=r"row 2, column customer: .*--move-resources"):
        load(tmp_path)
    load(tmp_path, "--move-resources")
    assert Resource.objects.get().customer.name == "Vale Power"


def test_leaving_out_an_optional_column_does_not_erase_it(tmp_path):
    (tmp_path / "resources.csv").write_text("resource,customer,kind,capacity_mw\nRIDGE,Ridge Wind LLC,wind,150\n")
    load(tmp_path)
    assert not store(make.resource()).any
    assert Resource.objects.get().capacity_kw == 150_000


def test_a_stored_tag_cannot_move_to_another_resource(ridge, tmp_path):
    store(make.resource("VALE", "Vale Power"), tag())
    (tmp_path / "tags.csv").write_text(f"tag_id,resource,start,stop,mw\n{make.TAG},VALE,2025-06-10,2025-06-11,5\n")
    with pytest.raises(CommandError, match=r"row 2, column resource: tag .* is already stored"):
        load(tmp_path)


def test_evenly_spaced_rows_over_finer_stored_readings_must_state_their_length(ridge, tmp_path):
    store(meter=readings(("13:00", "15:00", 100)))
    rows = "".join(f"RIDGE,2025-06-10 13:{minute}5,1\n" for minute in range(6))
    (tmp_path / "meter.csv").write_text("resource,start,mw\n" + rows)
    with pytest.raises(CommandError, match="row 2, column seconds: the rows are further apart"):
        load(tmp_path)


def test_one_corrected_price_takes_the_length_of_the_stored_one(tmp_path):
    store(midc=make.prices(("13:00", "13:15", 40), ("13:15", "13:30", 41)))
    (tmp_path / "prices.csv").write_text("series,start,price\nmidc,2025-06-10 13:00,900")
    load(tmp_path)
    assert queries.prices(facts.PriceSeries.MIDC, *DAYS) == make.prices(("13:00", "13:15", 900), ("13:15", "13:30", 41))


def test_an_untimed_row_that_is_not_approved_changes_only_its_own_twin(ridge):
    store(tag(whole := step("10:00", "20:00", 100)))
    store(tag(denied := step("13:00", "14:00", 5, status="denied")))
    assert stored_steps(ridge) == [whole, denied]
    assert not store(tag(step("10:00", "20:00", 100, status="pending"))).any
    store(tag(withdrawn := step("10:00", "20:00", 100, status="withdrawn")))
    assert stored_steps(ridge) == [withdrawn, denied]


def test_a_row_that_shortens_a_stored_schedule_says_so(ridge):
    store(tag(step("10:00", "20:00", 100)))
    (notice,) = store(tag(step("10:00", "11:00", 90))).notices
    assert "no schedule from 2025-06-10 11:00 PDT to 2025-06-10 20:00 PDT" in notice


def test_a_release_stamped_with_its_own_time_keeps_the_steps_and_the_window(ridge):
    store(order("L1", "12:00", ("13:00", "13:30", 50), ("13:30", None, 70)))
    release = order("L1", "13:58", ("13:30", "14:00", 70))
    assert "does not change when it was given" in store(release).notices[0]
    assert not store(release).any
    assert queries.orders(ridge, *DAYS) == [order("L1", "12:00", ("13:00", "13:30", 50), ("13:30", "14:00", 70))]


def test_a_release_inside_an_earlier_step_is_not_undone_by_the_old_file(ridge):
    store(sent := order("L1", "12:00", ("13:00", "13:30", 50), ("13:30", None, 70)))
    store(order("L1", "12:00", ("13:00", "13:20", 50)))
    assert not store(sent).any


def test_an_order_that_was_never_open_can_lose_its_first_step(ridge):
    store(order("L1", "12:00", ("13:00", "13:30", 50), ("13:30", "14:00", 70)))
    store(later := order("L1", "12:00", ("13:30", "14:00", 70)))
    assert queries.orders(ridge, *DAYS) == [later]


KEYED = {
    "waivers": "resource,start,stop,reason,share\nRIDGE,2025-06-10 13:00,2025-06-10 14:00,Fire,0.{}",
    "bills": "resource,start,kwh,charge,invoice_date\nRIDGE,2025-06-10 13:00,100.5,{}.25,2025-07-03",
    "reserves": "time,balancing_mw,inc_max_mw,dec_max_mw\n2025-06-10 13:00,{},900,-1100",
    "allocations": "resource,start,inc_mw,dec_mw\nRIDGE,2025-06-01,{},20",
    "supplemental": "resource,start,stop,direction,mw\nRIDGE,2025-06-10 13:00,2025-06-10 14:00,dec,{}",
}


@pytest.mark.parametrize("table", KEYED)
def test_a_keyed_row_is_added_then_unchanged_then_corrected(ridge, tmp_path, table):
    tallies = []
    for value in (5, 5, 6, 6):
        (tmp_path / f"{table}.csv").write_text(KEYED[table].format(value))
        tallies += [name for name, count in load(tmp_path)["tables"][table].items() if count]
    assert tallies == ["added", "unchanged", "corrected", "unchanged"]
    assert Correction.objects.get().table == table
