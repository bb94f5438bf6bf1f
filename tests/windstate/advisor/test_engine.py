from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core import mail as sent
from django.db import connection
from django.test.utils import CaptureQueriesContext

from ftc.charges.models import Version
from portal.core import clock, facts
from portal.files.folder import read
from portal.jobs.models import Job
from portal.records import operations
from portal.records.models import Order, ReserveSample, Resource
from tests.support import make, wind
from tests.support.make import at, readings, step
from tests.support.portal import standing
from tests.support.wind import samples, schedule, timed
from tests.windstate.advisor.reading import LIMIT, events, orders
from windstate.engine import operations as engine
from windstate.engine.models import Event, FrozenTarget


@pytest.mark.parametrize("name", wind.NAMES)
def test_each_case_gives_its_changes_posted_one_by_one_from_the_stored_state(area, name):
    for each in read(wind.CASES / name).dataset.reserves:
        area.post(reserves=[each])
    assert [(each.at, each.state) for each in events()] == wind.expected(wind.CASES / name)
    assert not events(announced_at=None)


@pytest.mark.parametrize("from_feed", [False, True])
@pytest.mark.parametrize("name", ["limit-crosses-the-hour", "curtail-ladder"])
def test_past_reserves_give_their_states_and_no_order_or_alert(area, people, name, from_feed):
    rows, wanted = read(wind.CASES / name).dataset.reserves, wind.expected(wind.CASES / name)
    half = len(rows) // 2
    for part in (rows[half:], rows[:half], rows):
        area.post(reserves=part, now="2025-06-11 09:00", from_feed=from_feed)
    assert [(each.at, each.state) for each in events(at__lte=rows[-1].at)] == wanted
    assert (Order.objects.count(), events(announced_at__isnull=False).count(), sent.outbox) == (0, 0, [])


def test_reserves_loaded_from_a_file_give_no_order_even_if_they_are_current(area):
    area.post(reserves=samples(LIMIT), from_feed=False)
    assert (timed(events()), orders()) == ([("13:05:30", -2)], [])


def test_past_reserves_give_orders_when_asked_and_only_once(area):
    area.post(meter=readings(("13:00", "14:00", 132)))
    for issue_orders in (False, True, True):
        area.post(reserves=samples(LIMIT), now="2025-06-11 09:00", from_feed=False, issue_orders=issue_orders)
    assert orders() == [("13:05:30", "14:00:00", [120])]
    assert standing()[0].current.total == 4400


def test_a_limit_becomes_orders_that_ftc_judges(area):
    area.post(make.resource("MILL", kind="load"), meter=readings(("13:00", "14:00", 132)))
    area.feed(LIMIT, ("13:15", "13:15:30", -101))
    assert orders() == orders("VALE") == [("13:05:31", "14:00:00", [120]), ("13:15:31", "14:00:00", [100])]
    assert orders("MILL") == []
    minutes = standing()[0].current.assessment().minutes
    assert minutes.enforced[[9, 10, 19, 20]].tolist() == [2**31 - 1, 120_000, 120_000, 100_000]


def test_a_turn_to_curtail_releases_the_limit_and_freezes_the_inc_targets(area):
    area.post(meter=readings(("13:00", "13:21", 60)))
    area.feed(LIMIT, ("13:20", "13:20:30", 95))
    assert orders() == [("13:05:31", "13:20:30", [120])]
    assert list(FrozenTarget.objects.values_list("share_kw", "cuts")) == [(70_000, {schedule().tag_id: 30_000})]


def test_an_unforeseen_drop_gets_its_own_ten_minutes_and_a_rise_applies_at_once(area):
    area.post(meter=readings(("13:00", "14:00", 200)))
    area.feed(LIMIT)
    area.post(schedule("RIDGE", 100, step("13:15", "14:00", 50, "13:17")), now="13:17")
    area.post(schedule("RIDGE", 100, step("13:30", "14:00", 150, "13:36:20")), now="13:36:20")
    enforced = (
        standing()[0].current.assessment().minutes.between(clock.down(at("13:26")), clock.down(at("13:37"))).enforced
    )
    assert (enforced[[0, 1, 9, 10]] // 1000).tolist() == [120, 70, 70, 170]
    assert len(orders("VALE")) == 1


def group_levels(area, *outputs):
    """The members' levels after each minute's (RIDGE, VALE) output. Each has 120 MW of its own."""
    area.post(wind.resource(group="NET"), wind.resource("VALE", "Vale Power", group="NET"))
    found = []
    for minute, pair in enumerate(outputs, 5):
        for name, mw in zip(("RIDGE", "VALE"), pair, strict=True):
            area.post(meter=readings((f"13:{minute - 1:02}", f"13:{minute:02}", mw)), of=name, now=f"13:{minute:02}:01")
        if not found:
            area.feed(("13:05:02", "13:05:32", -95))
        area.at(f"13:{minute + 1:02}")
        found.append(tuple(orders(name)[-1][2][0] for name in ("RIDGE", "VALE")))
    return found


def test_a_groups_unused_room_is_lent_so_that_netting_holds_and_is_called_back_when_used(area):
    assert group_levels(area, (150, 100), (100, 135), (140, 140)) == [(140, 100), (140, 140), (120, 120)]


def test_a_member_that_obeys_never_loses_its_own_to_one_that_does_not(area):
    found = group_levels(area, (150, 150), (115, 150), (110, 150), (120, 150))
    assert found == [(120, 120), (120, 125), (120, 130), (120, 120)]


def test_a_member_under_its_schedule_takes_none_of_the_cut(area):
    assert group_levels(area, (40, 220), (70, 200)) == [(100, 200), (100, 170)]


def test_level_2_is_not_eased_by_a_revision_that_overtook_its_sample(area):
    area.feed(LIMIT, ("13:15", "13:15", -101))
    area.post(schedule(mw=5, series=2), now="13:15:32")
    area.post(reserves=[wind.sample("13:15:30", -101)], now="13:15:31")
    assert orders()[-1] == ("13:15:33", "14:00:00", [105])


def test_a_replay_starts_no_state_and_gives_no_order_after_its_last_sample(area):
    area.post(reserves=samples(("13:55", "13:56", -95)), now="2025-06-11 09:00", from_feed=False, issue_orders=True)
    assert (timed(events()), orders()) == ([("13:55:30", -1)], [])


def test_a_silent_control_systems_state_does_not_outlive_its_hour(area):
    area.feed(("13:57", "13:58", 0, -3))
    for time in ("14:00:05", "14:03:05"):
        area.at(time)
    assert timed(events()) == [("13:57:00", -3), ("14:03:01", 0)]


def test_the_top_of_the_hour_comes_with_no_sample_and_only_once(area):
    area.feed(("13:49", "13:49:30", -95), ("13:53", "13:58", -95))
    for time in ("14:00:01", "14:00:03", "14:00:05"):
        area.at(time)
        assert events(at=at("14:00")).count() == (time > "14:00:02")
    assert orders()[-1] == ("14:00:03", "15:00:00", [120])
    area.at("2025-06-13 09:10")
    assert timed(events())[-1] == ("15:00:00", 0)


def test_a_late_or_corrected_sample_joins_the_history_and_rewrites_nothing(area):
    area.feed(LIMIT)
    before = list(Event.objects.values())
    changes = area.post(reserves=[wind.sample("13:05", 0), wind.sample("13:05:15", 0)], now="13:06")
    assert changes.notices == ["2 of the samples came too late to move the live wind state"]
    assert (list(Event.objects.values()), ReserveSample.objects.count(), len(orders())) == (before, 3, 1)


def test_a_limit_that_reaches_us_late_is_ordered_from_when_it_does(area):
    area.post(reserves=samples(("13:05", "13:20", -95)))
    assert (timed(events()), orders()) == ([("13:05:30", -2)], [("13:20:01", "14:00:00", [120])])


def test_the_control_systems_state_gives_and_releases_the_orders(area):
    area.feed(("13:05", "13:06", 0, -3), ("13:06:30", "13:07", -95, 0))
    assert orders() == [("13:05:01", "13:06:30", [100])]


def test_a_feed_that_goes_live_in_a_replayed_hour_ends_what_the_replay_drew(area):
    area.post(reserves=samples(LIMIT), from_feed=False)
    area.feed(("13:10", "13:10", 0))
    assert timed(events()) == [("13:05:30", -2), ("13:10:00", 0)]


def test_simulated_reserves_never_order_a_real_plant_and_give_way_to_a_real_feed(area):
    area.post(wind.resource("SIM", "Simulated"), schedule("SIM", 0), simulated=True)
    area.feed(LIMIT, simulated=True)
    assert (orders(), orders("SIM")) == ([], [("13:05:31", "14:00:00", [20])])
    area.feed(("13:10", "13:10", 0))
    area.feed(("13:20", "13:21", -101), simulated=True)
    assert orders("SIM") == [("13:05:31", "13:10:01", [20])]


def test_telemetry_within_a_minute_makes_one_job_and_not_one_for_each_post(area):
    area.post(make.order("L1", "12:00", ("13:20", "13:25", 100)))
    for second in range(0, 56, 4):
        area.post(
            meter=readings((f"13:20:{second:02}", f"13:20:{second + 4:02}", 100 + second), seconds=4),
            now=f"13:20:{second + 4:02}",
        )
    assert (Job.objects.filter(kind="ftc.assess").count(), Version.objects.count()) == (1, 1)
    assert standing()[0].current.total == 0
    area.at("13:21")
    assert (Version.objects.count(), standing()[0].current.total > 0) == (1, True)


@pytest.mark.django_db(transaction=True)
def test_two_feeds_and_two_workers_at_once_double_no_event_or_order(area):
    def at_once(work):
        def run(_):
            try:
                work()
            finally:
                connection.close()

        with ThreadPoolExecutor(4) as pool:
            list(pool.map(run, range(4)))

    for each in samples(("13:49", "13:58", -95), step=30):
        at_once(lambda each=each: operations.store(facts.Dataset(reserves=[each]), "a feed", each.at, from_feed=True))
    at_once(lambda: engine.tick(at("14:00:03")))
    assert timed(events()) == [("13:49:30", -2), ("14:00:00", -2)]
    assert len(orders()) == 2


def test_the_clock_does_not_make_a_slow_feeds_samples_late_while_it_has_nothing_to_do(area):
    area.feed(("13:49", "13:49", 0))
    area.at("13:50:10")
    area.post(reserves=samples(("13:49:10", "13:49:40", -95)), now="13:50:20")
    assert timed(events()) == [("13:49:40", -2)]


@pytest.mark.parametrize(("percent", "made"), [(-95, Order), (95, FrozenTarget)])
def test_a_level_takes_no_more_queries_for_more_plants(area, percent, made):
    counts = []
    for hour, names in (("13", "A"), ("14", "B"), ("15", "CDEF")):  # the first also makes the area's own row
        area.post(*map(wind.resource, names), *map(schedule, names), now=f"{hour}:00")
        for name in Resource.objects.values_list("name", flat=True):
            area.post(meter=readings((f"{hour}:00", f"{hour}:05", 60)), of=name, now=f"{hour}:05")
        sample = facts.Dataset(reserves=samples((f"{hour}:05", f"{hour}:05:30", percent)))
        before = made.objects.count()
        with CaptureQueriesContext(connection) as asked:
            operations.store(sample, "a test", at(f"{hour}:05:31"), from_feed=True)
        counts.append((made.objects.count() - before, len(asked)))
    assert counts[1:] == [(4, counts[1][1]), (8, counts[1][1])]
