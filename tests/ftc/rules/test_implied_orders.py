"""The orders that profiles and signals imply."""

import random
from datetime import timedelta

import pytest

from portal.core import clock, profiles, signals
from portal.core.facts import Approval, ProfileRow, Signal
from tests.support.make import TAG, at


def row(start, stop, mw, approved=None):
    return ProfileRow(TAG, "RIDGE", at(start), at(stop), 65, mw, at(approved))


def request(number, kind="Curtailment", **actions):
    return [Approval(TAG, str(number), kind, action, at(when)) for action, when in actions.items()]


def time(moment):
    text = clock.wall(moment, "%H:%M:%S")
    return text.removesuffix(":00")


def told(orders):
    return [(time(o.given_at), [(time(s.start), time(s.stop), s.kw) for s in o.steps]) for o in orders]


CUT = [row("15:00", "15:12", 65), row("15:12", "15:27", 53), row("15:27", "16:00", 37)]


@pytest.mark.parametrize(
    ("actions", "approved"),
    [
        ({"CREATE": "15:12", "APPROVE": "15:13", "Approved": "15:15"}, "15:15"),
        ({"create": "15:12", "approve": "15:14", "APPROVE": "15:13"}, "15:14"),
        ({"CREATE": "15:12", "DENY": "15:13", "APPROVED": "15:15"}, "15:15"),
        ({"CREATE": "15:12", "APPROVE": "15:13", "DENY": "15:14"}, None),
        ({"CREATE": "15:12", "APPROVE": "15:13", "DENIED": "15:14"}, None),
        ({"CREATE": "15:12", "APPROVED": "15:13", "Withdrawn": "15:14"}, None),
        ({"CREATE": "15:12"}, None),
    ],
)
def test_a_request_is_approved_by_its_final_state(actions, approved):
    wanted = [profiles.Request(at("15:12"), at(approved))] if approved else []
    assert profiles.requests(request(1, **actions) + request(2, "New Tag", APPROVED="09:00")) == wanted


def test_a_deeper_cut_gets_its_own_response_time_while_the_earlier_one_still_binds():
    history = request(1, CREATE="15:12:55", APPROVED="15:13") + request(2, CREATE="15:27:59", APPROVED="15:29")
    assert told(profiles.curtailments(CUT, history)) == [
        ("15:13", [("15:12", "15:27", 53), ("15:27", "16:00", 53)]),
        ("15:29", [("15:27", "16:00", 37)]),
    ]


def test_a_request_made_after_a_rows_first_minute_does_not_take_it_from_an_earlier_one():
    history = request(1, APPROVED="15:20") + request(2, APPROVED="15:28")
    assert told(profiles.curtailments(CUT, history)) == [("15:20", [("15:12", "15:27", 53), ("15:27", "16:00", 37)])]


def test_an_order_takes_a_higher_level_and_stops_at_a_gap():
    rows = [row("15:00", "15:15", 30, "14:50"), row("15:15", "15:30", 50, "15:10"), row("15:45", "16:00", 20, "15:40")]
    assert told(profiles.curtailments(rows, [])) == [
        ("14:50", [("15:00", "15:15", 30), ("15:15", "15:30", 50)]),
        ("15:10", [("15:15", "15:30", 50)]),
        ("15:40", [("15:45", "16:00", 20)]),
    ]


def test_with_no_time_of_approval_adjoining_rows_are_one_assumed_order():
    found = profiles.curtailments([*CUT, row("17:00", "18:00", 0)], request(1, CREATE="15:12", DENIED="15:13"))
    assert [(time(order.given_at), len(order.steps)) for order in found] == [("15:02", 2), ("16:50", 1)]
    assert all(order.approval_assumed for order in found)


def sent(when, target=None, **points):
    return Signal("RIDGE", at(when), dec_target_kw=target, **points)


@pytest.mark.parametrize("point", [{"state": -2}, {"state": -3}, {"level1": True}, {"level2": True}, {"limit": True}])
def test_a_limit_stands_to_the_top_of_the_hour_and_the_next_hour_needs_it_written(point):
    rows = [sent("12:00", 120), sent("13:20", **point), sent("14:00", 110), sent("14:05", **point)]
    assert told(signals.orders(signals.limits(rows))) == [
        ("13:20", [("13:20", "14:00", 120)]),
        ("14:05", [("14:05", "15:00", 110)]),
    ]


def test_there_is_one_order_a_minute_and_a_skipped_change_opens_the_next():
    targets = {"13:20:20": 110, "13:20:40": 105, "13:21:30": 90, "13:21:50": 105, "13:30:10": 80, "13:30:20": 70}
    rows = [sent("13:20:10", 120, state=-2), *map(sent, targets, targets.values()), sent("13:30:30", state=2)]
    found = signals.orders(signals.limits(rows))
    assert [(time(o.given_at), o.steps[0].kw) for o in found] == [("13:20:10", 120), ("13:21", 105), ("13:30:10", 80)]
    assert {time(o.stop) for o in found} == {"13:30:30"}


def test_a_limit_gives_its_order_when_its_target_comes():
    (limit,) = signals.limits([sent("13:20", level1=True), sent("13:25", 0), sent("13:40", level1=False, level2=True)])
    assert limit.without_target == (at("13:20"), at("13:25"))
    assert told(signals.orders([limit])) == [("13:25", [("13:25", "14:00", 0)])]


def test_each_of_the_repeated_autumn_hours_is_its_own():
    first = at("2025-11-02 00:30") + timedelta(hours=1)
    rows = [Signal("RIDGE", first + timedelta(hours=hours), -2, dec_target_kw=90) for hours in (0, 1)]
    assert [order.stop - order.start for order in signals.orders(signals.limits(rows))] == [timedelta(minutes=30)] * 2


@pytest.mark.parametrize("seed", range(10))
def test_an_hours_turning_points_give_its_orders_however_they_are_gathered(seed):
    pick = random.Random(seed).choice
    rows = [
        Signal("RIDGE", at("13:00") + timedelta(seconds=second), state, second, pick([None] * 5 + [90, 100]))
        for second in range(0, 3600, 20)
        for state in [pick([None] * 9 + [0, -2, -3])]
    ]
    so_far = []
    for each in rows:
        so_far = signals.turning_points([*so_far, each])
    assert so_far == signals.turning_points(rows)
    assert len(so_far) < len(rows) / 2
    assert signals.orders(signals.limits(so_far)) == signals.orders(signals.limits(rows)) != []
