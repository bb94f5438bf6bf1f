"""Through `load` and a real Celery worker, on whichever database and broker the suite is using."""

import io
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import call_command
from django.db import connection

from ftc.charges.models import Version
from ftc.settlement.models import Charge as Settled
from portal.config import database
from portal.jobs import queue
from portal.records import queries
from portal.records.models import Resource
from tests.support import cases, make, portal, settlement

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.slow]
ARRIVALS = {
    "readings first": ["resources", "meter", "prices", "tags", "terminations", "orders"],
    "orders first": ["resources", "tags", "orders", "terminations", "meter", "prices"],
}


@pytest.fixture(scope="module", autouse=True)
def workers(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock():
        database.prepare()
    with portal.worker(), portal.worker():
        yield
    with django_db_blocker.unblock():  # a sweep may have written rows since the last test emptied the tables
        call_command("flush", interactive=False, verbosity=0)


def load(path, *options):
    call_command("load", str(path), *options, stdout=io.StringIO(), stderr=io.StringIO())
    portal.wait_for_worker()


@pytest.mark.parametrize("arrival", ARRIVALS)
@pytest.mark.parametrize("name", cases.NAMES)
def test_each_case_gives_its_intervals_whatever_arrives_first(name, arrival):
    for table in ARRIVALS[arrival]:
        if (file := cases.FTC / name / f"{table}.csv").exists():
            load(file)
    assert cases.essence(portal.stored_report()) == cases.expected(cases.FTC / name)


@pytest.mark.shared
@pytest.mark.parametrize("arrival", ARRIVALS)
def test_bpas_own_wind_file_gives_the_real_fleet_total(people, tmp_path, arrival):
    case = cases.SHARED / "cases" / "ftc" / "real-bpa-fleet"
    for table in ("resources", "tags", "orders"):
        shutil.copyfile(case / f"{table}.csv", tmp_path / f"{table}.csv")
    load(tmp_path if arrival == "orders first" else tmp_path / "resources.csv")
    load(
        cases.SHARED / "data" / "bpa-wind-2013-autumn.csv", "--as", "meter", "--resource", "RIDGE", "--column", "79687"
    )
    load(tmp_path)
    assert cases.essence(portal.stored_report()) == cases.expected(case)
    assert f'id="total">${cases.expected(case)["total"]:,}<' in people.owner.client.get("/charges/").text


def test_the_sweeper_finds_a_job_whose_message_was_lost(monkeypatch):
    monkeypatch.setattr(queue, "wake", lambda *_: None)
    load(cases.FTC / "reload")
    assert cases.essence(portal.stored_report()) == cases.expected(cases.FTC / "reload")


def test_feeds_writing_one_block_at_once_lose_nothing_and_double_no_charge():
    def post(minute):
        try:
            portal.store(meter=make.readings((f"13:{minute:02}", f"13:{minute + 1:02}", 112)))
        finally:
            connection.close()

    portal.store(make.resource(), make.order("L1", "12:00", ("13:00", "13:30", 100)))
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(post, range(30)))
    portal.wait_for_worker()
    assert len(queries.readings(Resource.objects.get(), make.at("13:00"), make.at("14:00"))) == 30
    assert [charge.current.total for charge in portal.standing()] == [3000]
    digests = list(Version.objects.values_list("digest", flat=True))
    assert len(digests) == len(set(digests))


@pytest.mark.parametrize(("command", "case"), settlement.EVERY_CASE)
def test_each_settlement_case_gives_its_rows_through_the_api(people, command, case):
    load(settlement.CASES / command / case)
    route, key = ("tags", "intervals") if command == "tags" else ("settlements", "rows")
    listed = people.staff.api.get(f"/api/v1/{route}/?kind={command}".replace("?kind=tags", "")).json()["results"]
    rows = [row for each in listed for row in people.staff.api.get(f"/api/v1/{route}/{each['id']}/").json()[key]]
    settlement.matches(command, settlement.CASES / command / case, rows)


@pytest.mark.shared
def test_bpas_own_fleet_gives_its_deviation_hours():
    load(case := cases.SHARED / "cases" / "deviation" / "real-bpa-fleet")
    rows = [row.figures for charge in Settled.objects.all() for row in charge.current.result().rows]
    settlement.matches("deviation", case, rows)
