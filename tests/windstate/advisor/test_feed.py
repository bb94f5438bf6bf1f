"""A reserves feed that is late, early or dead."""

from datetime import timedelta

import pytest

from portal.core import codec, facts
from portal.core.tariff import Tariff
from portal.ops import feeds
from portal.records import operations
from tests.support.make import at, readings
from tests.support.portal import standing
from tests.support.wind import sample, samples, timed
from tests.windstate.advisor.reading import LIMIT, alerts, events, inbox, letters, orders, plant
from windstate.engine.models import Area
from windstate.engine.operations import as_event
from windstate.rules.states import State
from windstate.rules.tracker import Step, Tracker

LOST, BACK = "The reserves feed has stopped or is behind", "The reserves feed is back"


def lagging(area, seconds, *spans, step=30):
    for each in samples(*spans, step=step):
        area.now = each.at + timedelta(seconds=seconds)
        operations.store(facts.Dataset(reserves=[each]), "a feed", area.now, from_feed=True)
        area.at(area.now)


def test_a_late_feed_never_shortens_the_ten_minutes(area, people):
    lagging(area, 270, LIMIT)
    assert orders() == [("13:10:00", "14:00:00", [120])]
    assert plant(people.owner)["order"]["instructions"][0]["window_start"][11:19] == "13:20:00"
    assert inbox("teammate", "RIDGE") == ["RIDGE: limited to 120 MW from 13:10 PDT"]
    assert "learned of it late, at 13:10 PDT" in letters("teammate", "Wind state")[0].body
    area.post(meter=readings(("13:00", "13:20", 157.5), ("13:20", "14:00", 119)), now="14:00")
    assert standing()[0].current.total == 0


def test_a_limit_that_is_over_when_it_reaches_us_gives_no_order_and_no_alert(area, people):
    area.post(reserves=samples(("13:05", "13:05", 0, -2), ("13:06", "13:06", 0, 0)))
    area.post(reserves=[sample("13:59", 0, -2)], now="14:01")
    assert (orders(), inbox("teammate", "Limit")) == ([], [])


@pytest.mark.parametrize("rogue", [sample("13:05:59", 0), sample("13:05:59", 0, 0), sample("2062-01-01 00:00", 0)])
def test_true_samples_count_after_one_from_ahead_of_the_clock(area, rogue):
    area.post(reserves=[rogue], now="13:05")
    lagging(area, 1, ("13:05", "13:06:10", -95), step=10)
    assert (timed(events()), orders()) == ([("13:05:30", -2)], [("13:05:31", "14:00:00", [120])])


def test_a_feed_whose_clock_runs_fast_counts_each_sample_when_its_time_comes(area):
    lagging(area, -45, LIMIT)
    assert orders() == []
    area.at("13:05:32")
    assert (timed(events()), orders()) == ([("13:05:30", -2)], [("13:05:32", "14:00:00", [120])])


def test_a_stored_sample_from_the_far_future_does_not_blind_the_portal(area, people):
    future, tracker = sample("2062-01-01 00:00", 95, 2), Tracker()
    area.post(reserves=[future], now="13:00", from_feed=False)
    tracker.feed(future, Tariff())
    Area.objects.update_or_create(simulated=False, defaults={"saved": codec.plain(tracker), "live_at": area.now})
    as_event(False, Step(future.at, State.CURTAIL_1, State.CURTAIL_1, True, "misdated")).save()
    assert people.owner.api.get("/api/v1/area/").json()["state"] is None
    area.feed(LIMIT)
    found = people.owner.api.get("/api/v1/area/").json()
    assert (found["state"], found["stale"], plant(people.owner)["level1_ack"]) == (-2, False, "waiting")
    assert "2062" not in people.owner.client.get("/advisor/events/").text


@pytest.mark.parametrize("last", [("13:06", "13:07"), ("13:58:20", "13:59:20")])
def test_a_feed_that_dies_in_a_limit_gives_no_all_clear_and_one_message_each_way(people, area, last):
    area.feed(LIMIT)
    area.post(reserves=samples((*last, -50)))
    feeds.heard(people.feed.user, "reserves", area.now, new=True, simulated=False)
    for time in ("14:00:03", "14:00:05", "14:08"):
        area.at(time)
        assert not any("Normal" in text for text in [*inbox("teammate"), *alerts(people.teammate).values()])
    assert inbox("teammate", "feed") == inbox("staff") == [LOST]
    feeds.heard(people.feed.user, "reserves", at("14:10"), new=True, simulated=False)
    area.feed(("14:10", "14:11", 0))
    assert inbox("teammate", "feed") == inbox("staff") == [LOST, BACK]
    assert "The wind state is Normal" in letters("teammate", BACK)[0].body


def test_people_hear_of_a_dead_feed_within_minutes_and_a_live_one_gives_the_all_clear(area, people):
    area.feed(LIMIT)
    area.at("13:07")
    assert inbox("staff") == []
    area.at("13:08")
    assert inbox("staff") == [LOST]
    area.feed(("13:59", "14:00", 0))
    assert inbox("teammate")[-2:] == [BACK, "Wind state: Normal at 14:00 PDT"]


@pytest.mark.parametrize("lag", [180, 270, 600])
def test_a_feed_that_is_minutes_behind_counts_as_lost_until_it_catches_up(area, people, lag):
    area.feed(("13:00", "13:00:30", 0))
    lagging(area, lag, ("13:01", "13:03", 0))
    assert inbox("teammate") == inbox("staff") == [LOST]
    assert "is running behind" in people.staff.client.get("/status/").text
    area.feed(("13:14", "13:14:30", 0))
    assert inbox("teammate") == [LOST, BACK]


def test_a_feed_with_a_sample_every_five_minutes_is_reported_only_once(area, people):
    for minute in range(0, 20, 5):
        area.post(reserves=[sample(f"13:{minute:02}", 0)])
        area.at(f"13:{minute + 4:02}")
    assert inbox("staff") == [LOST]
