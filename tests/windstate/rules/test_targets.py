import random
from dataclasses import replace

import pytest
from hypothesis import given

from portal.core import clock
from portal.core.facts import Ack, Allocation, Direction, Link, Supplemental
from tests.support import make, scenarios
from tests.support.make import at, step
from tests.support.wind import plant, schedule
from windstate.rules import echoes, limits, links
from windstate.rules.states import State
from windstate.rules.targets import dec_targets, inc_targets, pools

NOON = at("13:05")


def bought(direction, mw, resource="RIDGE", group=""):
    return Supplemental(resource, group, Direction(direction), at("13:00"), at("14:00"), make.kw(mw))


def steps(order):
    return [(each.start, each.stop, each.kw // 1000) for each in order.steps]


@pytest.mark.parametrize(
    ("state", "dec", "inc"), [(0, 125, 83), (-2, 125, 83), (-3, 105, 83), (2, 125, 83), (4, 125, 73)]
)
def test_level_2_takes_away_the_allocation_in_its_own_direction_only(state, dec, inc):
    pool = [plant(generation=70, supplemental=[bought("dec", 5), bought("inc", 3), bought("dec", 9, "OTHER")])]
    assert dec_targets(pool, State(state), NOON)[0].kw == dec * 1000
    assert inc_targets(pool, State(state), NOON)[0].kw == inc * 1000


def test_allocations_and_groups_change_on_their_dates():
    dated = [Allocation("RIDGE", at("13:00"), 1000, 2000, "NET"), Allocation("RIDGE", at("14:00"), 1000, 3000)]
    one, other = plant(allocations=dated), plant("VALE", group="NET")
    assert [dec_targets([one], State.NORMAL, at(time))[0].kw for time in ("12:59", "13:00", "14:00")] == [
        120_000,
        102_000,
        103_000,
    ]
    assert [len(pools([one, other], at(time))) for time in ("12:59", "13:00", "14:00")] == [2, 1, 1]


def test_the_schedule_is_the_flat_sum_after_curtailments():
    cut = make.curtailment("C1", "12:30", ("13:00", "14:00", 60), tag_id=schedule().tag_id)
    pool = [plant(tags=[schedule(), schedule(mw=5, series=2)], orders=[cut])]
    assert dec_targets(pool, State.NORMAL, at("13:00"))[0].kw == 85_000


def test_an_old_reading_gives_no_inc_target():
    assert inc_targets([replace(plant(), readings=make.readings(("12:00", "12:59", 50)))], State.NORMAL, NOON) is None


def test_a_groups_cut_falls_on_those_who_deviate_in_that_direction():
    group = [bought("dec", 4, "", "NET")]
    pool = [plant(name, 100, mw, group="NET", supplemental=group) for name, mw in (("A", 175), ("B", 125), ("C", 84))]
    assert [(t.kw, t.share_kw) for t in dec_targets(pool, State.LIMIT_1, NOON)] == [
        (364_000, 160_000),
        (364_000, 120_000),
        (364_000, 84_000),
    ]


def test_a_plants_cut_is_spread_over_its_tags_by_their_size():
    (target,) = inc_targets(
        [plant(tags=[schedule(mw=60), schedule(mw=30, series=2)], generation=70)], State.CURTAIL_1, NOON
    )
    assert list(target.cuts.values()) == [6667, 3333]


@given(seed=scenarios.seeds)
def test_shares_and_tag_cuts_add_up_to_the_kilowatt(seed):
    rng = random.Random(seed)
    pool = [
        plant(
            name,
            tags=[schedule(name, rng.choice([0, 7, 33.333, 100]), series=n) for n in range(rng.randint(1, 4))],
            generation=rng.choice([-1, 0, 12.345, 90, 250]),
            group="NET",
        )
        for name in "ABCD"[: rng.randint(1, 4)]
    ]
    state = rng.choice(list(State))
    decs, incs = dec_targets(pool, state, NOON), inc_targets(pool, state, NOON)
    for found in (decs, incs):
        assert sum(each.share_kw for each in found) == found[0].kw
        assert min(each.share_kw for each in found) >= 0
    scheduled = sum(each.scheduled(NOON) for each in pool)
    assert sum(kw for each in incs for kw in each.cuts.values()) == max(scheduled - incs[0].kw, 0)
    for member, target in zip(pool, incs, strict=True):
        assert all(0 < kw <= member.tag_kw[tag_id][65] for tag_id, kw in target.cuts.items())


def test_a_limit_order_runs_to_the_top_of_the_hour_with_a_step_for_each_known_change():
    known = plant(tags=[schedule("RIDGE", 100, step("13:30", "13:45", 80, "12:00"))])
    (order,) = limits.give([known], State.LIMIT_1, at("13:05:30"))
    assert (order.issued_at, order.channel, order.cause) == (at("13:05:30"), "signal", "ocbr")
    assert steps(order) == [
        (at("13:05:30"), at("13:30"), 120),
        (at("13:30"), at("13:45"), 100),
        (at("13:45"), at("14:00"), 120),
    ]
    assert limits.revise([replace(known, orders=[order])], State.LIMIT_1, at("13:31")) == []


def test_past_orders_use_only_what_was_known_when_each_was_given():
    pool = [plant(tags=[schedule("RIDGE", 100, step("13:30", "14:00", 50, "13:20"))])]
    first, second = limits.past(pool, [(at("13:05"), State.LIMIT_1), (at("13:40"), State.CURTAIL_1)])
    assert steps(first) == [(at("13:05"), at("13:40"), 120)]
    assert steps(second) == [(at("13:20"), at("13:30"), 120), (at("13:30"), at("13:40"), 70)]


def status(link, level, events, *reports):
    since = links.required_since(Link(link), level, [(at(time), State(code)) for time, code in events])
    found = links.ack(Link(link), level, since, [Ack("RIDGE", at(time), **points) for time, points in reports])
    return found.status, found.since and clock.wall(found.since, "%H:%M")


def test_an_ack_must_be_asserted_for_as_long_as_its_level_lasts():
    one, two, on, off = [("13:05", -2)], [("13:05", -2), ("13:20", -3)], {"level1": True}, {"level1": False}
    assert status("iccp", 1, []) == ("not_required", None)
    assert status("iccp", 1, one, ("13:04", on)) == ("waiting", "13:05"), "an old ACK does not answer a new Limit"
    assert status("iccp", 1, one, ("13:06", off), ("13:07", on), ("13:08", on)) == ("acknowledged", "13:07")
    assert status("iccp", 1, one, ("13:07", on), ("13:09", off)) == ("dropped", "13:09")
    assert [status("d20", level, two, ("13:07", on))[0] for level in (1, 2)] == ["not_required", "waiting"]
    assert status("betac", 2, two, ("13:07", {"limit": True})) == ("acknowledged", "13:07")
    assert status("web", 1, one) == ("unavailable", None)


def test_an_echo_may_lag_by_a_round_trip_and_no_more():
    def differing(now):
        reports = [Ack("RIDGE", at("13:04"), dec_echo_kw=120_000)]
        found = echoes.mismatches(reports, lambda point, time: 120_000 if time < NOON else 100_000, at(now))
        return [(each.sent, each.echoed) for each in found]

    assert (differing("13:05:10"), differing("13:05:21")) == ([], [(100_000, 120_000)])
