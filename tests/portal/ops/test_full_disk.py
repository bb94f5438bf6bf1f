import errno

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone

from portal.billing import attachments
from portal.config import disk
from portal.core import clock
from portal.intake.models import Upload
from portal.ops import space
from portal.records.models import ReadingBlock
from tests.support import make, portal

MB = 1 << 20


@pytest.fixture
def leave(monkeypatch, settings):
    yield lambda size: monkeypatch.setattr(disk, "free", lambda: size)
    (settings.HOME / "disk-warning-sent").unlink(missing_ok=True)


def upload(people):
    return people.staff.client.post("/data/", {"file": SimpleUploadedFile("meter.csv", b"resource,start,mw\n")})


def test_staff_are_warned_well_before_and_once_each_time(people, leave, mailoutbox):
    for megabytes in (5000, 900, 800, 1200, 900, 5000, 900):
        leave(megabytes * MB)
        space.sweep(timezone.now())
    portal.run_jobs()
    assert [(each.to, each.subject) for each in mailoutbox] == [
        (["staff@example.test"], "The portal's disk is nearly full")
    ] * 2
    assert "disk is nearly full" in people.staff.client.get("/status/").text
    assert (people.staff.client.get("/healthz").status_code, upload(people).status_code) == (200, 302)


def test_a_full_disk_is_not_ready_and_refuses_an_upload_clearly(people, leave, client):
    leave(50 * MB)
    ready, refused = client.get("/healthz"), upload(people)
    assert (ready.status_code, ready.text) == (503, "The data folder's disk is full.\n")
    assert (refused.status_code, "disk is full, so nothing was stored" in refused.text) == (503, True)
    assert (Upload.objects.count(), client.get("/livez").status_code) == (0, 200)


def test_a_disk_that_fills_during_an_upload_gives_the_same_refusal(people, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(attachments.durable, "written", fail)
    refused = people.staff.client.post("/data/", {"file": SimpleUploadedFile("meter.csv", b"never kept before")})
    assert (refused.status_code, "disk is full" in refused.text, Upload.objects.count()) == (503, True, 0)


@pytest.mark.django_db(transaction=True)
def test_the_last_of_an_embedded_databases_disk_is_kept_for_live_work(people, leave):
    def post(table, **row):
        return people.feed.api.post(f"/api/v1/ingest/{table}/", [row], content_type="application/json")

    portal.store(make.resource())
    leave(50 * MB)
    now = clock.iso(timezone.now().replace(microsecond=0))
    assert post("reserves", time=now, balancing_mw=1, inc_max_mw=900, dec_max_mw=900).status_code == 200
    answer = post("meter", resource="RIDGE", start="2025-06-10 13:00", seconds=60, mw=1)
    if connection.vendor == "sqlite":
        assert (answer.status_code, answer["Retry-After"], answer.json()["detail"]) == (503, "5", disk.FULL)
    assert ReadingBlock.objects.exists() == (connection.vendor != "sqlite"), "Postgres has a disk of its own"
