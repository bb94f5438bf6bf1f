"""The embedded default: `serve` is killed, with its worker in the middle of a job, and is started again."""

import csv
import io
import os
import re
import sqlite3
from contextlib import closing, suppress

import pytest

from tests.faults import stack
from tests.faults.stack import PATIENCE
from tests.faults.workload import Plant
from tests.support.services import wait_for

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with closing(stack.Stack(tmp_path_factory.mktemp("embedded"))) as portal:
        portal.env["SECOND_APPROVER_ABOVE"] = "100000000"  # so that its one member of staff can store an upload
        portal.start("serve")
        portal.wait_for_web()
        yield portal, portal.undisturbed()


def start_again(portal):
    portal.start("serve")
    portal.wait_for_web()
    portal.settle()


def test_a_kill_inside_a_jobs_transaction_and_a_restart_finish_the_work(running):
    def mid_job():
        with closing(sqlite3.connect(portal.home / "touchline.sqlite3", timeout=1)) as database:
            if database.execute("SELECT 1 FROM jobs_job WHERE kind = 'ftc.assess' AND attempts > 0").fetchone():
                try:
                    database.execute("BEGIN IMMEDIATE")
                except sqlite3.OperationalError:
                    return True  # the job is claimed, and its transaction has had the write lock for a second
        return (portal.home / "draft.sqlite3").exists()  # or it has given way to a heartbeat

    (portal, undisturbed), plant = running, Plant("STALLED")
    portal.post(plant.posts("resources", "tags", "meter"))
    portal.settle()
    # SQLite has no lock on one table, so a trigger that never ends is what stops the job halfway.
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
    portal.sql(f"CREATE TRIGGER stall BEFORE INSERT ON charges_version BEGIN SELECT ({endless}); END")
    portal.post(plant.posts("orders"))
    wait_for(mid_job, "the worker to be mid-job", PATIENCE)
    portal.kill("serve")
    portal.sql("DROP TRIGGER stall")  # which also shows that the worker has gone with its parent
    assert portal.jobs()
    # What a power cut can leave of a message.
    (portal.home / "broker" / "0_cut.calculation.msg").touch()
    start_again(portal)
    portal.check(plant, undisturbed)
    portal.check_nothing_is_doubled()
    assert "Starting another" not in (portal.home / "serve.log").read_text()


def test_a_kill_while_a_confirmed_upload_is_read_and_a_restart_store_it(running):
    def send(path, files=None, **fields):
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', (page := browser.get(portal.url + path)).text)[1]
        response = browser.post(page.url, {"csrfmiddlewaretoken": token, **fields}, files=files)
        assert (response.status_code, bool(response.history)) == (200, True), response.text

    def opened_by_the_worker():
        with suppress(OSError):
            return os.open(kept, os.O_WRONLY | os.O_NONBLOCK)

    (portal, undisturbed), plant, table = running, Plant("UPLOADED"), io.StringIO()
    portal.post(plant.posts("resources", "tags", "orders"))
    csv.writer(table).writerows([plant.meter[0], *(row.values() for row in plant.meter)])
    with stack.session() as browser:
        send("/data/", username="staff", password=portal.passwords["staff"])
        send("/data/", {"file": ("meter.csv", table.getvalue())})
        portal.settle()
        # The stored file becomes a pipe, on which the worker waits.
        (kept,) = (portal.home / "attachments").iterdir()
        aside = kept.rename(portal.home / "aside")
        os.mkfifo(kept)
        send("/data/uploads/1/", confirm=1)
    pipe = wait_for(opened_by_the_worker, "the worker to read the upload", PATIENCE)
    try:
        portal.kill("serve")
        aside.replace(kept)
        start_again(portal)
    finally:
        os.close(pipe)
    assert portal.sql("SELECT state FROM intake_upload") == [("stored",)]
    portal.check(plant, undisturbed)
    portal.check_nothing_is_doubled()
