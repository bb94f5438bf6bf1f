"""A toy table of river flows works everywhere, given only its model and its declaration."""

from dataclasses import dataclass
from datetime import date, datetime

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection, models

from ftc.commands import convert
from portal.accounts.models import Customer
from portal.files.reading import one_each
from portal.files.tables import SCHEMAS
from portal.files.tables.spec import Storage, TableSpec, one_minute
from portal.records import transfers
from portal.records.models import Import, Resource
from portal.records.voiding import operations as voiding
from tests.support import make, uploads
from tests.support.portal import store


@dataclass(frozen=True)
class Flow:
    resource: str
    start: datetime
    cfs: int


def read_flows(table, reading):
    resources, starts = reading.resources(table), table.instants("start", required=True)
    amounts = table.scaled("cfs", 1, 1_000_000, required=True)
    reading.check_past(table, "start", starts)
    table.check()
    first = one_each(table, list(zip(resources, starts, strict=True)), {"cfs": amounts}, lambda _: "this instant")
    reading.dataset.more["flows"] = [Flow(*key, amounts[index]) for key, index in first.items()]


FLOWS = TableSpec(
    "flows",
    ("resource", "start", "cfs"),
    read=read_flows,
    write=lambda facts: ((each.resource, each.start, each.cfs) for each in facts.more.get("flows", ())),
    storage=Storage(
        "records.StoredFlow",
        ("start_at",),
        lambda facts: (
            {"resource": f.resource, "start_at": f.start, "cfs": f.cfs} for f in facts.more.get("flows", ())
        ),
        span=one_minute,
    ),
)
CSV = "Plant;Start time;CFS\nRIDGE;2025-06-10 13:00;{}\n"
URL = "/api/v1/ingest/flows/"


@pytest.fixture(scope="module")
def model(django_db_setup):
    class StoredFlow(models.Model):
        resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
        start_at = models.DateTimeField()
        cfs = models.IntegerField()
        origin = models.ForeignKey(Import, models.PROTECT, related_name="+")

        class Meta:
            app_label = "records"

        def __str__(self):
            return f"{self.cfs} cfs"

    yield StoredFlow
    del apps.all_models["records"]["storedflow"]
    apps.clear_cache()


@pytest.fixture(autouse=True)
def flows(db, model, monkeypatch):
    """Register the table, and make its database table in place of a migration. The test's rollback drops it."""
    editor = connection.schema_editor()
    editor.deferred_sql = []
    with connection.cursor() as cursor:
        cursor.execute(editor.table_sql(model)[0])
    monkeypatch.setitem(SCHEMAS, "flows", FLOWS)
    store(make.resource())
    return lambda: list(model.objects.order_by("start_at").values_list("cfs", flat=True))


@pytest.fixture
def load(tmp_path):
    def loaded(text):
        (tmp_path / "flows.csv").write_text(text)
        call_command("load", str(tmp_path))
        return Import.objects.latest("pk")

    return loaded


def test_convert_recognises_it_and_writes_it(tmp_path, capfd):
    (tmp_path / "export.csv").write_text(CSV.format(70))
    convert.main([str(tmp_path / "export.csv")])
    assert capfd.readouterr().out.splitlines() == ["resource,start,cfs", "RIDGE,2025-06-10T13:00:00-07:00,70"]


def test_it_is_loaded_corrected_and_voided(flows, load, people):
    first, second = load(CSV.format(70)), load(CSV.format(80))
    assert flows() == [80]
    voiding.void_import(second, people.staff.user, "A wrong gauge.", make.NOW)
    assert flows() == [70]
    void = voiding.void_import(first, people.staff.user, "A wrong gauge.", make.NOW)
    assert flows() == []
    voiding.undo(void, people.staff.user, "It was right.", make.NOW)
    assert flows() == [70]


def test_it_is_uploaded(flows, people):
    url = uploads.send(people.staff.client, "flows.csv", CSV.format(70))
    assert flows() == []
    uploads.act(people.staff.client, url, {"confirm": 1, "reason": "The gauge's log."})
    assert flows() == [70]


def test_a_feed_posts_it_but_not_for_the_future(flows, people):
    row = {"resource": "RIDGE", "start": "2025-06-10T13:00:00-07:00", "cfs": 70}
    answers = [people.feed.api.post(URL, [row], "application/json").json() for _ in range(2)]
    assert [(answer["added"], answer["unchanged"]) for answer in answers] == [(1, 0), (0, 1)]
    refusal = people.feed.api.post(URL, [row | {"start": "2099-01-01T00:00:00Z"}], "application/json")
    assert "is in the future" in refusal.json()["problems"][0]["cause"]
    assert flows() == [70]


def test_each_row_goes_to_the_owner_of_its_time(model, load):
    load(CSV.format(70) + "RIDGE;2025-06-11 13:00;80\n")
    transfers.transfer("RIDGE", Customer.objects.create(name="Buyer"), date(2025, 6, 11), "a test", "", make.NOW)
    load(CSV.format(71) + "RIDGE;2025-06-12 13:00;90\n")
    owners = dict(model.objects.values_list("cfs", "resource__customer__name"))
    assert owners == {71: "Ridge Wind LLC", 80: "Buyer", 90: "Buyer"}
