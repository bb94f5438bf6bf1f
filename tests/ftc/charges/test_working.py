"""RIDGE runs 12 MW over a limit that starts at 13:00, which costs $100 a minute."""

from datetime import timedelta

import numpy as np
import pytest
from django.core import mail
from django.db import IntegrityError, connection, transaction

from ftc.charges import working
from ftc.charges.models import IntervalFigures, Version
from ftc.supporting import operations as supporting
from portal.billing.kinds import KINDS
from portal.core import clock
from portal.core.series import Series
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import operations
from tests.support import billing, feed, make
from tests.support.portal import issue, standing

pytestmark = pytest.mark.django_db


def load(time, *items, **more):
    operations.store(make.dataset(*items, **more), "a test", make.at(time))
    queue.run_due(lambda: make.at(time))


def begin(stop=None, **more):
    load("12:00", make.resource(), billing.limit(stop=stop, **more), midc=billing.INDEX)


def play(start, stop, late=0, seconds=60):
    """Post each reading, do the jobs that are due, and return how many those were."""
    posts = (feed.reading(at, 112, late, seconds) for at in feed.every(start, stop, seconds))
    return sum(queue.run_due(lambda at=changes.at: at, ("ftc.",)) for changes in posts)


def versions():
    return list(Version.objects.order_by("number").values_list("number", "cents", "working"))


@pytest.mark.parametrize("late", [0, 70])
def test_an_open_order_has_one_result_and_about_one_assessment_a_minute(late):
    begin()

    assessments = play("13:00", "13:04", late, seconds=4)
    feed.work(make.at("13:06"))

    assert assessments <= 5
    assert versions() == [(1, 40_000, True)]
    assert [cents for _, cents, *_ in IntervalFigures.LAYOUT.iter_unpack(IntervalFigures.objects.get().packed)] == [
        40_000
    ]


def test_a_release_leaves_one_frozen_version_which_the_database_guards():
    begin()
    play("13:00", "13:05")

    load("13:05", billing.limit(stop="13:05"))

    assert versions() == [(1, 50_000, False)]
    for model in (Version, IntervalFigures):
        with pytest.raises(IntegrityError, match="frozen record"), transaction.atomic():
            connection.cursor().execute(f"UPDATE {model._meta.db_table} SET working = true")


def test_an_order_whose_readings_stop_is_frozen_soon_after_its_end():
    begin("13:05")
    play("13:00", "13:03")

    feed.work(make.at("13:09"))
    assert versions() == [(1, 30_000, True)]
    feed.work(make.at("13:10"))
    assert (versions(), IntervalFigures.objects.get().working) == ([(1, 30_000, False)], False)


def test_a_correction_keeps_what_was_known_before_it_even_if_another_job_sees_it_first():
    begin()
    play("13:00", "13:03")
    feed.reading(make.at("13:03"), 112, seconds=60)

    load("13:05", meter=make.readings(("13:00", "13:01", 100)))
    play("13:04", "13:06")

    assert versions() == [(1, 30_000, False), (2, 50_000, True)]


def test_a_feed_that_keeps_correcting_itself_freezes_only_so_many_versions(monkeypatch):
    monkeypatch.setattr(working, "MOST_FOR_A_FEED", 2)
    begin()
    play("13:00", "13:05")

    for at in feed.every("13:00", "13:04", 60):
        feed.work(feed.reading(at, 100, late=300, seconds=60).at)
    assert versions() == [(1, 50_000, False), (2, 40_000, False), (3, 10_000, True)]
    load("13:10", meter=make.readings(("13:04", "13:05", 100)))
    assert versions()[2:] == [(3, 10_000, False), (4, 0, True)]


def test_a_download_freezes_the_result_that_it_holds(people):
    begin()
    play("13:00", "13:02")
    seen = standing()[0].current
    play("13:02", "13:03")

    export = supporting.for_version(people.owner.user, seen, make.at("13:03"))
    play("13:03", "13:05")

    assert versions() == [(1, 30_000, False), (2, 50_000, True)]
    assert (export.version.number, export.cents) == (1, 30_000)


def test_a_range_freezes_a_result_and_verifies_although_more_readings_have_come(people):
    begin()
    play("13:00", "13:01:20", seconds=4)
    queue.run_due(lambda: make.at("13:02"))
    for at in feed.every("13:01:20", "13:02"):
        feed.reading(at, 150, late=60)
    Job.objects.all().delete()
    day, customer = make.at("13:00").date(), people.owner.user.customer

    export = supporting.for_range(people.owner.user, customer, None, day, day, make.at("13:03"))
    queue.run_due(lambda: make.at("13:03"))

    export.refresh_from_db()
    assert (export.error, export.cents, versions()) == ("", 20_000, [(1, 20_000, False)])


def test_issuing_freezes_the_result_and_notices_one_that_was_replaced_meanwhile(people):
    begin("13:05")
    play("13:00", "13:03")
    (stale,) = KINDS["ftc"].items(people.owner.user.customer_id, make.at("13:05"))
    play("13:03", "13:04")

    issue(people.staff.user, make.at("13:06"))
    play("13:04", "13:05", late=120)

    assert versions() == [(1, 40_000, False), (2, 50_000, False)]
    assert not KINDS["ftc"].freeze([stale])


def test_staff_are_reminded_once_of_an_order_that_has_stood_for_a_day(people):
    begin(channel="phone")
    day_later = make.at("13:00") + timedelta(days=1)

    def reminders(now):
        feed.work(now)
        return [each for each in mail.outbox if "has not been released" in each.subject]

    assert not reminders(day_later - timedelta(seconds=1))
    (sent,) = reminders(day_later)
    assert (sent.to, sent.subject) == ([people.staff.user.email], "Order L1 of RIDGE has not been released")
    assert "/data/orders/" in sent.body
    assert reminders(day_later + timedelta(days=3)) == [sent]


def test_a_long_episode_keeps_its_readings_in_two_bytes_each():
    begin()
    starts = clock.second_of(make.at("13:00")) + 4 * np.arange(3 * 21_600)
    readings = Series(starts, starts + 4, 110_000 + np.random.default_rng(1).integers(-250, 250, len(starts)))

    load("2025-06-13 13:00", meter=readings)

    version = Version.objects.get()
    assert version.assessed_from().readings.rows() == readings.rows()
    assert len(version.inputs) < 2 * len(readings)


def test_an_order_that_has_stood_for_a_day_is_assessed_once_an_hour():
    begin()

    assert play("2025-06-11 13:05", "2025-06-11 13:10") == 0
    feed.work(make.at("2025-06-11 14:00"))
    assert versions() == [(1, 50_000, True)]
