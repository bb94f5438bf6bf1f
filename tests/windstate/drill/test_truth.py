"""Anything real ends a drill at once."""

import pytest

from portal.core import facts
from portal.notify.callouts.models import Alert
from portal.records import operations as records
from tests.support import make, wind
from tests.support.callouts import called, turn
from tests.windstate.advisor.reading import region
from windstate.drill.models import Drill

PHONED = {"kind": "redispatch_down", "channel": "phone"}


def signal(time, **points):
    return facts.Signal("RIDGE", make.at(time), **points)


def profile():
    span = make.at("12:15"), make.at("13:00")
    return facts.ProfileRow(wind.schedule().tag_id, "RIDGE", *span, 100_000, 40_000, make.at("12:05"))


REAL = {
    "a computed Warning": ("people", lambda: {"reserves": wind.samples(("12:05", "12:06", -87))}, "is Limit Warning"),
    "a Curtail level": ("people", lambda: {"reserves": wind.samples(("12:05", "12:06", 95))}, "is Curtail Level 1"),
    "a Warning that has passed": (
        "people",
        lambda: {"reserves": wind.samples(("12:04:10", "12:05", -87), ("12:05:10", "12:06", 0))},
        "there was a real Limit Warning",
    ),
    "an estimate": ("own", lambda: {"reserves": wind.samples(("12:05", "12:06", -87))}, "is Limit Warning"),
    "a sent Warning": ("own", lambda: {"signals": [signal("12:06", state=1)]}, "was sent a real Curtail Warning"),
    "a sent Warning that has passed": (
        "own",
        lambda: {"signals": [signal("12:05", state=-1), signal("12:06", state=0)]},
        "was sent a real Limit Warning",
    ),
    "a Limit with no target": ("own", lambda: {"signals": [signal("12:06", state=-2)]}, "sent a real Limit Level 1"),
    "a phoned order": (
        "people",
        lambda: {"orders": [make.order("REAL", "12:06", ("12:06", "13:00", 50), **PHONED)]},
        "a real dispatch order",
    ),
    "an implied order": ("own", lambda: {"profiles": [profile()]}, "a real dispatch order"),
}


@pytest.mark.parametrize("case", REAL)
@pytest.mark.django_db
def test_the_screens_come_back_before_any_worker_runs_and_nobody_more_is_called(request, case):
    side, tables, why = REAL[case]
    people, room = request.getfixturevalue(side), request.getfixturevalue("room")
    turn(people.teammate.user, wait=2), turn(people.owner.user)
    room.start(people.owner)
    room.reach("10:00")  # so the second person's turn comes at the same instant as the real thing
    assert people.owner.client.get("/live/plants/").json()["drill"]

    room.now = make.at("12:06:01")
    records.store(facts.Dataset(**tables()), "a test", room.now, from_feed=True)
    for path in ("/live/area/", "/live/plants/", "/live/plants/RIDGE/"):
        shown = people.teammate.client.get(path).json()
        assert (shown["drill"], why in region(people.teammate, "drill", path)) == (None, True)
        assert shown["alerts"][-1]["text"].startswith("The drill is over. It was ended because")
    room.at(room.now)
    assert why in Drill.objects.get().ending
    assert not Alert.objects.filter(is_drill=True, ended_at=None).exists()
    assert [who for who, subject in called() if "[Drill]" in subject] == ["teammate"]
    if "passed" not in case:
        assert "A drill cannot start now, because" in room.start(people.owner, status=400).text


def test_an_order_for_another_customer_or_of_the_past_ends_nothing(people, room):
    room.start(people.owner)
    room.post(make.order("THEIRS", "12:00", ("12:00", "13:00", 50), resource="VALE", **PHONED), now="12:01")
    room.post(make.order("OLD", "10:00", ("10:00", "11:00", 50), **PHONED))
    assert not Drill.objects.get().ended_at


def test_a_lost_feed_shows_at_once_and_then_ends_the_drill(people, room):
    room.feed(("12:00", "12:01", 10))
    room.start(people.owner)
    assert "In truth there is no Warning" in region(people.owner, "drill")
    room.at("12:02:30")
    assert "real data is not arriving" in region(people.owner, "drill")
    assert "In truth" not in region(people.owner, "drill")
    room.at("12:03:30")
    assert "a real feed was lost" in region(people.owner, "drill")
    assert people.owner.client.get("/live/area/").json()["stale"]


def test_one_plants_silent_link_ends_it_too(own, room):
    room.post(wind.resource("SUMMIT"), signals=[signal("12:00", state=0)])
    room.start(own.owner)
    for time in ("12:01", "12:02", "12:03"):
        room.post(signals=[facts.Signal("SUMMIT", make.at(time), 0)], now=time)
        assert ("real data is not arriving" in region(own.owner, "drill")) == (time == "12:02")
    assert Drill.objects.get().ending == "It was ended because a real feed was lost."


def test_with_no_feed_at_all_it_runs_and_says_that_the_truth_is_not_known(people, room):
    room.feed(("12:00", "12:01", -87))
    room.at("15:00")  # that Warning ended with its hour
    room.start(people.owner)
    room.reach("30:00")
    assert "real data is not arriving" in region(people.owner, "drill")
    assert not Drill.objects.get().ended_at
