"""What was measured, or has happened, cannot lie in the future. What is planned can."""

from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command

from portal.core import clock
from portal.files import bulk, folder
from portal.files.errors import InputError
from portal.files.options import Options
from portal.records.models import Import, ReadingBlock
from portal.records.queries import Stored
from tests.support import make
from tests.support.portal import store

PAST, THEN, LATER = "2025-06-10 13:00", "2062-06-10 13:00", "2062-06-10 14:00"
AHEAD = {"start": THEN, "stop": LATER}
RIDGE = {"resource": "RIDGE"}
ORDER = RIDGE | AHEAD | {"order_id": "L1", "kind": "limit", "channel": "phone", "issued_at": PAST, "mw": 5}
TAG = RIDGE | AHEAD | {"tag_id": "T2", "mw": 5, "submitted_at": PAST}
BILL = RIDGE | {"start": PAST, "kwh": 1, "charge": 1}
STEP = AHEAD | {"transaction_id": "X", "participant": "Ridge Wind LLC", "intertie": "MI", "direction": "import"}


@pytest.fixture
def post(monkeypatch, people):
    monkeypatch.setattr("django.utils.timezone.now", lambda: make.NOW)
    store(make.resource(), make.tag())
    return lambda table, row: people.feed.api.post(f"/api/v1/ingest/{table}/", [row], "application/json")


def test_each_measurement_and_event_in_the_future_is_refused_by_its_column(post):
    imports = Import.objects.count()
    for table, column, row in [
        ("meter", "start", RIDGE | {"mw": 5}),
        ("reserves", "time", {"balancing_mw": 1, "inc_max_mw": 9, "dec_max_mw": 9}),
        ("acks", "time", RIDGE | {"level1": True}),
        ("orders", "issued_at", ORDER),
        ("orders", "approved_at", ORDER),
        ("tags", "submitted_at", TAG),
        ("tags", "decided_at", TAG),
        ("terminations", "submitted_at", {"tag_id": make.TAG, "start": PAST}),
        ("bills", "start", BILL),
        ("bills", "invoice_date", BILL),
        ("demand", "start", {"customer": "Ridge Wind LLC", "mwh": 1}),
        ("offsets", "start", AHEAD | {"amount": 5}),
        ("conditions", "start", AHEAD | {"condition": "generator_loss"}),
        ("transactions", "start", STEP | {"predispatch_mw": 9, "realtime_mw": 0, "reason": "economic"}),
    ]:
        response = post(table, row | {column: THEN})
        assert response.status_code == 400, (table, column)
        assert f'row 1, column {column}: "{THEN}" is in the future' in response.json()["detail"]
    assert Import.objects.count() == imports


def test_schedules_and_prices_may_lie_ahead(post):
    for table, row in [
        ("orders", ORDER),
        ("tags", TAG),
        ("terminations", {"tag_id": make.TAG, "submitted_at": PAST, "start": THEN}),
        ("targets", RIDGE | {"start": THEN, "mw": 5}),
        ("prices", {"series": "midc", "start": THEN, "price": 5}),
        ("allocations", RIDGE | {"start": THEN, "inc_mw": 1, "dec_mw": 1}),
        ("transactions", STEP | {"predispatch_mw": 9, "realtime_mw": 9, "reason": None}),
        ("meter", RIDGE | {"start": THEN, "mw": None}),
    ]:
        response = post(table, row)
        assert response.status_code == 200, response.json()


@pytest.mark.parametrize(
    ("ahead", "seconds", "status"), [(60, 60, 200), (61, 1, 400), (-180, 300, 200), (0, 3600, 400), (0, None, 200)]
)
def test_a_clock_may_be_a_minute_fast_and_a_reading_may_be_of_the_minute_in_progress(post, ahead, seconds, status):
    start = clock.iso(make.NOW + timedelta(seconds=ahead))
    assert post("meter", RIDGE | {"start": start, "seconds": seconds, "mw": 5}).status_code == status


def test_load_refuses_what_the_offline_reader_accepts(db, tmp_path):
    (tmp_path / "resources.csv").write_text("resource,customer,kind\nRIDGE,Ridge Wind LLC,wind")
    (tmp_path / "meter.csv").write_text(f"resource,start,mw\nRIDGE,{PAST},5\nRIDGE,2025-06-10 13:01,5\nRIDGE,{THEN},5")
    with pytest.raises(CommandError, match=r"meter\.csv, row 4, column start: .* is in the future"):
        call_command("load", tmp_path)
    assert not ReadingBlock.objects.exists()
    assert [len(each) for each in folder.read(tmp_path).dataset.meter.values()] == [3]


def test_the_bulk_reader_refuses_in_the_general_readers_words(db, monkeypatch):
    store(make.resource())
    times = [(make.NOW + timedelta(minutes=5 * step), 300) for step in range(-30, 30)]
    data = "resource,start,seconds,mw\n" + "".join(f"RIDGE,{clock.iso(at)},{seconds},5\n" for at, seconds in times)

    def problems():
        with pytest.raises(InputError) as refusal:
            folder.read_bytes("meter.csv", data.encode(), Options(), Stored(now=make.NOW))
        return refusal.value.problems

    general = problems()
    monkeypatch.setattr(bulk, "SMALLEST", 0)
    monkeypatch.delattr(folder.rows, "by_layout")
    assert problems() == general
    assert (general[0].row, "runs into the future" in general[0].cause) == (32, True)
    assert "is in the future" in general[1].cause
