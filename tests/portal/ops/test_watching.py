"""Feeds' alerts, the status page, readiness and metrics."""

from datetime import timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from portal.accounts.models import User
from portal.audit.models import Entry
from portal.jobs import queue
from portal.jobs.models import Job
from portal.ops import feeds, health, heartbeats
from portal.ops.models import Feed
from portal.records.models import Import
from tests.support import make, portal
from tests.support.services import free_port

TOKEN = "m" * 24
READING = [{"resource": "RIDGE", "start": "2025-06-03T13:00:00-07:00", "seconds": 60, "mw": "5"}]


def post(people, rows=READING, query=""):
    return people.feed.api.post(f"/api/v1/ingest/meter/{query}", rows, content_type="application/json")


def scrape(client):
    text = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
    samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
    return text, {(each.name.removeprefix("touchline_"), *each.labels.values()): each.value for each in samples}


@pytest.fixture
def subjects(people, mailoutbox):
    """Sweeps so many minutes from now, and gives the subjects of all the mail so far."""
    portal.assess(make.resource())

    def after(minutes):
        later = timezone.now() + timedelta(minutes=minutes)
        queue.sweep(later)
        queue.run_due(lambda: later)
        return [each.subject for each in mailoutbox]

    return after


@pytest.fixture
def broken(db, monkeypatch):
    """A job that has failed, and fails until this list is emptied."""
    causes = ["redis://:hunter2hunter2@cache refused <b>it</b>"]

    def handler(job, now):
        if causes:
            raise ValueError(causes[0])

    monkeypatch.setattr(queue, "wake", lambda *_: None)
    queue.register("test.broken", handler)
    queue.add("test.broken", {"7": {"body": "a private link"}}, timezone.now())
    queue.run_due()
    Job.objects.update(due_at=timezone.now() + timedelta(hours=1))
    return causes


def test_staff_hear_once_of_a_silent_feed_and_once_of_its_return(people, subjects, mailoutbox):
    silent, back = "Feed is silent: feed (meter)", "Feed is back: feed (meter)"
    assert post(people).status_code == 200
    assert subjects(14) == []
    assert subjects(16) == subjects(600) == [silent]
    feeds.heard(people.feed.user, "meter", timezone.now() + timedelta(minutes=601), new=True, simulated=False)
    assert subjects(602) == subjects(603) == [silent, back]
    assert subjects(620) == [silent, back, silent]
    assert {address for each in mailoutbox for address in each.to} == {"staff@example.test"}


def test_a_resend_is_a_sign_of_life_and_a_refused_post_is_not(people, subjects):
    post(people)
    imports, long_ago = Import.objects.count(), timezone.now() - timedelta(hours=1)
    Feed.objects.update(heard_at=long_ago, new_data_at=long_ago)
    assert post(people, [{"resource": "NOBODY"}]).status_code == 400
    assert Feed.objects.get().heard_at == long_ago
    assert post(people).json()["unchanged"] == 1
    assert (Import.objects.count(), Feed.objects.get().new_data_at, subjects(0)) == (imports, long_ago, [])


def test_no_alert_comes_for_an_occasional_table_the_simulator_or_a_closed_account(people, subjects):
    now = timezone.now()
    feeds.heard(people.feed.user, "orders", now, new=True, simulated=False)
    feeds.heard(people.feed.user, "reserves", now, new=True, simulated=True)
    closed = User.objects.create(username="old-feed", role="feed", is_active=False)
    feeds.heard(closed, "meter", now, new=True, simulated=False)
    assert subjects(600) == []


def test_staff_choose_how_long_a_feed_may_be_silent(people, subjects):
    post(people)
    url = f"/status/feeds/{Feed.objects.get().pk}/"
    for bad in ("0", "1.5", "9" * 30):
        assert "whole minutes" in people.staff.client.post(url, {"minutes": bad}).text
    people.staff.client.post(url, {"minutes": ""})
    assert subjects(600) == []
    people.staff.client.post(url, {"minutes": "90"})
    assert (subjects(89), len(subjects(91))) == ([], 1)
    assert Entry.objects.filter(action="feed.alert_changed").count() == 2


def test_a_post_is_acknowledged_even_if_it_cannot_be_timed(people, subjects, monkeypatch):
    def refuse(*args, **kwargs):
        raise OperationalError

    monkeypatch.setattr(feeds, "heard", refuse)
    assert post(people).json()["added"] == 1


def test_the_status_page_is_quiet_when_all_is_well_and_names_each_fault(people):
    now = timezone.now()
    heartbeats.beat(heartbeats.ROLES, now)
    feeds.heard(people.feed.user, "meter", now, new=True, simulated=False)
    assert "Nothing needs attention" in people.staff.client.get("/status/").text

    Feed.objects.update(heard_at=now - timedelta(hours=3))
    queue.add("test.waiting", {"": {}}, now, now - timedelta(minutes=6))
    page = people.staff.client.get("/status/").text
    assert all(words in page for words in ("feed (meter) is silent", "workers are behind", "waited 6 min"))
    assert "3 h ago" in people.staff.client.get("/data/sources/").text
    heartbeats.beat(heartbeats.ROLES, now - timedelta(minutes=2))
    assert "No worker is running" in people.staff.client.get("/status/").text


def test_a_failed_job_is_shown_without_its_secrets_and_can_be_retried(people, broken):
    page, job = people.staff.client.get("/status/").text, Job.objects.get()
    assert "refused &lt;b&gt;it" in page
    assert not any(secret in page for secret in ("hunter2", "a private link"))
    broken.clear()
    assert queue.run_due() == 0
    assert "1 job will be tried" in people.staff.client.post("/status/retry/", {"job": job.pk}, follow=True).text
    assert (queue.run_due(), Entry.objects.filter(action="job.retried").count()) == (1, 1)
    assert "Nothing was retried" in people.staff.client.post("/status/retry/", {"job": job.pk}, follow=True).text


def test_metrics_need_their_own_token_and_are_off_without_one(people, client, settings):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = TOKEN
    assert people.staff.api.get("/metrics").status_code == 401
    assert client.get("/metrics", headers={"Authorization": "Bearer é"}).status_code == 401


def test_metrics_count_requests_jobs_and_feeds_and_name_nobody(people, subjects, broken, client, settings):
    settings.METRICS_TOKEN = TOKEN
    key = "requests_total", "GET", "api-charges", "200"
    before = scrape(client)[1].get(key, 0)
    people.staff.api.get("/api/v1/charges/?resource=RIDGE")
    people.staff.api.get("/api/v1/plants/RIDGE/")
    client.generic("RIDGE", "/Ridge Wind/")
    post(people)
    Feed.objects.update(heard_at=timezone.now() - timedelta(hours=1))
    text, values = scrape(client)
    assert (values[key] - before, values["jobs", "failed"], values["processes", "worker"]) == (1, 1, 0)
    feed = "meter", str(people.feed.user.pk)
    assert (values["feed_age_seconds", *feed] >= 3600, values["feed_silent", *feed]) == (True, 1)
    assert "ridge" not in text.lower()


def test_with_redis_down_the_portal_is_ready_and_says_so(people, client, settings):
    settings.METRICS_TOKEN, settings.REDIS_URL = TOKEN, f"redis://127.0.0.1:{free_port()}/0"
    assert client.get("/healthz", headers={"Host": "10.1.2.3:8000"}).status_code == 200
    assert "Redis does not answer" in people.staff.client.get("/status/").text
    assert scrape(client)[1]["redis_up",] == 0


def test_with_the_database_down_the_portal_is_alive_but_not_ready(db, client, settings):
    from django.db import connection

    def refuse(*args):
        raise OperationalError

    settings.METRICS_TOKEN = TOKEN
    with connection.execute_wrapper(refuse):
        assert [client.get(path).status_code for path in ("/livez", "/healthz")] == [200, 503]
        assert scrape(client)[1]["database_up",] == 0


def test_tables_that_need_upgrading_are_not_ready(db, client, monkeypatch):
    from django.db.migrations.recorder import MigrationRecorder

    monkeypatch.setattr(health, "_migrated", False)
    MigrationRecorder.Migration.objects.filter(app="ops").delete()
    assert "need upgrading" in client.get("/healthz").text


def test_staff_are_told_when_the_web_processes_can_use_up_postgres(people, monkeypatch):
    from django.db import connection

    for processes, warned in (("5", False), ("6", connection.vendor == "postgresql")):
        monkeypatch.setenv("WEB_PROCESSES", processes)
        assert ("need 98 connections, and Postgres allows 97" in people.staff.client.get("/status/").text) == warned


def test_a_queue_that_no_worker_takes_is_a_fault(people):
    now = timezone.now()
    heartbeats.beat([*heartbeats.ROLES, queue.CALCULATION, queue.FILES, queue.MAIL], now)
    assert "No worker takes the live queue." in people.staff.client.get("/status/").text
    heartbeats.beat([queue.LIVE], now)
    assert "No worker takes" not in people.staff.client.get("/status/").text
