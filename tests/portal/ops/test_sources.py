"""What a collector reports, the Sources page, and the alert for a silent source."""

from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from portal.accounts import tokens
from portal.core import clock
from portal.jobs import queue
from portal.ops import feeds
from portal.ops.models import Feed
from tests.support import make, portal


def ago(minutes):
    return clock.iso(timezone.now() - timedelta(minutes=minutes))


def report(feed, minutes=0, **more):
    usual = {"name": "Plant", "kind": "files", "tables": ["meter"], "pace_seconds": 300, "lag_seconds": 3}
    usual |= {"heard_at": ago(minutes), "last_at": ago(minutes), "last_value": "meter of RIDGE: 7.000 MW"}
    usual |= {"waiting": 0, "set_aside": 0, "faults": [], "gaps": [], "refusals": []}
    return feed.api.post("/api/v1/sources/", [usual | more], content_type="application/json")


def page(person):
    return person.client.get("/data/sources/").text


@pytest.fixture
def subjects(mailoutbox):
    def sweep():
        queue.sweep(timezone.now())
        queue.run_due()
        return [each.subject for each in mailoutbox]

    return sweep


def test_a_slow_source_is_labelled_and_neither_it_nor_its_table_reads_as_broken(people, subjects):
    feeds.heard(people.feed.user, "meter", timezone.now() - timedelta(hours=20), new=True, simulated=False)
    report(people.feed, 20 * 60, name="Agent", pace_seconds=86400)
    report(people.feed, 9, tables=["meter", "reserves"])
    feeds.heard(people.feed.user, "reserves", timezone.now() - timedelta(minutes=9), new=True, simulated=False)
    text = page(people.staff)
    assert all(each in text for each in ("Daily", "Five-minutely", "7.000 MW", "9 min ago", "Nothing needs attention"))
    assert (subjects(), "Other feeds" in text) == ([], False)


def test_an_administrator_hears_once_of_a_silent_source_although_its_collector_reports(own, subjects):
    report(own.feed, 16)
    report(own.feed, 17)
    assert subjects() == subjects() == [f"Feed is silent: {own.feed.user} (Plant)"]
    assert ("1 needs attention" in page(own.admin), own.owner.client.get("/data/sources/").status_code) == (True, 404)
    report(own.feed)
    assert subjects()[1:] == [f"Feed is back: {own.feed.user} (Plant)"]


def test_the_alert_follows_a_sources_pace_until_someone_sets_it(people):
    def minutes(pace):
        report(people.feed, pace_seconds=pace)
        return Feed.objects.get(source="Plant").alert_minutes

    assert (minutes(3600), minutes(2)) == (125, 5)
    url = f"/status/feeds/{Feed.objects.get(source='Plant').pk}/"
    people.staff.client.post(url, {"minutes": 40})
    assert minutes(300) == 40
    people.staff.client.post(url, {"forget": ""})
    assert "No collector has reported yet" in page(people.staff)
    assert minutes(300) == 15


def test_faults_gaps_and_refusals_are_shown_as_text_and_an_old_report_is_marked(people):
    gaps, refusals = [{"of": "meter", "start": ago(30.5), "stop": ago(20)}], [{"at": ago(1), "cause": "<b>junk</b>"}]
    report(people.feed, faults=["<i>lost</i>"], gaps=gaps, refusals=refusals, set_aside=4, lag_seconds=None)
    text = page(people.staff)
    assert all(
        each in text for each in ("&lt;i&gt;lost", "&lt;b&gt;junk", "Meter: 10 min from", "--retry", "Not known")
    )
    Feed.objects.update(reported_at=timezone.now() - timedelta(minutes=7))
    assert "last reported 7 min ago" in page(people.staff)


@pytest.mark.parametrize("wrong", [{"name": "x" * 121}, {"tables": ["x"]}, {"heard_at": "0001-01-01T00:00:00Z"}])
def test_a_bad_report_stores_nothing(people, wrong):
    assert (report(people.feed, **wrong).status_code, Feed.objects.count()) == (400, 0)


def test_a_token_learns_only_of_the_resources_that_it_names_and_may_post_for(people):
    portal.store(make.resource(), make.resource("VALE"), make.resource("DALE"))
    token = tokens.issue(people.feed.user, make.NOW, tables=["meter", "reserves"], resources=["RIDGE", "DALE"])
    found = Client(headers={"Authorization": f"Bearer {token}"}).get("/api/v1/sources/?resource=RIDGE&resource=VALE")
    assert (found.json()["tables"], [each["resource"] for each in found.json()["resources"]]) == (["meter"], ["RIDGE"])


@pytest.mark.parametrize("body", ["", "[" * 100_000, "null", "{}", "[null]", '[{"gaps": [[]]}]'], ids=range(6))
def test_a_body_that_is_no_list_of_reports_is_refused(people, body):
    assert people.feed.api.post("/api/v1/sources/", body, content_type="application/json").status_code == 400
