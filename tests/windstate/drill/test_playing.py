"""What a drill shows, who it calls, and what it leaves behind."""

import json
from datetime import timedelta

import pytest
from django.apps import apps
from django.urls import reverse

from portal.accounts.models import Customer
from portal.core import clock, facts
from portal.live.frames import milliseconds
from portal.notify.callouts import operations as callouts
from portal.notify.callouts.models import Alert
from tests.support import make, wind
from tests.support.callouts import called, turn
from tests.windstate.advisor.reading import region, words
from windstate.drill.models import Drill

PLANT = "/live/plants/RIDGE/"


def frame(person, path=PLANT):
    return person.client.get(path).json()


def standing():
    return sorted(Alert.objects.filter(is_drill=True, ended_at=None).values_list("cause", "resource__name"))


def test_a_simulated_limit_is_played_by_the_real_rules(people, room):
    room.at("12:47:20")  # too late in the true hour for a Limit to run its course
    room.start(people.owner)
    assert (frame(people.teammate)["headline"], frame(people.teammate)["stale"]) == ("Normal", False)
    room.reach("08:00")
    assert frame(people.teammate)["headline"] == "Limit Warning"
    room.reach("09:30")
    room.reach("13:05")
    assert standing() == [("ack", "RIDGE"), ("off_course", "RIDGE"), ("order", "RIDGE")]
    shown = frame(people.teammate)
    assert shown["drill"] == {"offset": -41 * 60_000}
    assert milliseconds(room.now) < shown["fresh_until"] < milliseconds(room.now + clock.MINUTE * 2)
    assert "Drill clock: 12:13 PDT" in words(shown["region-drill"])
    order = words(shown["region-order"])
    assert [each for each in ("Stay at or below 65", "more by 12:20:00 PDT", "At this pace") if each not in order] == []
    assert all(each["text"].startswith("Drill: ") for each in shown["alerts"])
    assert len(shown["alerts"]) == 4  # the state, and those three
    assert "Limit Level 1" in region(people.owner, "recent", "/live/area/")
    assert "RIDGE" in region(people.owner, "fleet", "/live/plants/")


@pytest.mark.parametrize(
    ("script", "minutes", "state", "asks"),
    [
        ("limit_2", "21:00", "Limit Level 2", "Stay at or below 60"),
        ("curtail", "12:00", "Curtail Level 1", "No level to hold"),
        ("phoned", "09:00", "Normal", "Stay at or below 45"),
    ],
)
@pytest.mark.parametrize("side", ["people", "own"])
@pytest.mark.django_db
def test_each_script_works_on_either_side_with_no_history(request, side, script, minutes, state, asks):
    who = request.getfixturevalue(side).owner
    room = request.getfixturevalue("room")
    room.post(make.resource("BARE", "Ridge Wind LLC"))  # it has no tag, reading, link or allocation
    room.start(who, script)
    room.reach(minutes)
    shown = frame(who, "/live/plants/BARE/")
    assert (shown["headline"], asks in words(shown["region-order"])) == (state, True)
    assert "differs" not in shown["region-points"] + shown["region-state"]
    assert {("order", "BARE"), ("order", "RIDGE")} <= set(standing())
    assert frame(who, "/live/area/")["figure"]["data"][-1]["y"]
    assert "BARE" in region(who, "fleet", "/live/plants/")


def test_a_customer_with_no_wind_plant_can_practise_a_phoned_order(own, room):
    room.post(make.resource("MILL", "Pulp", "load"))
    pulp = Customer.objects.get(name="Pulp").pk
    assert "needs a wind plant" in room.start(own.admin, customer=pulp, status=400).text
    room.start(own.admin, "phoned", customer=pulp)
    room.reach("11:00")
    assert "Shed" in region(own.admin, "order", "/live/plants/MILL/")


def test_the_call_list_is_really_called_and_the_record_says_who_saw_what(people, room):
    room.post(wind.resource("SUMMIT"))
    turn(people.teammate.user, wait=2), turn(people.owner.user)
    drill = room.start(people.owner)
    room.reach("09:30")
    assert standing() == [("order", "RIDGE"), ("order", "SUMMIT")]
    room.reach("10:15")
    callouts.mark_seen(Alert.objects.filter(resource__name="SUMMIT"), people.teammate.user, room.now)
    room.reach("11:40")
    assert [(who, subject.split(":")[0]) for who, subject in called() if "limited" in subject] == [
        ("teammate", "[Drill] 2 alerts. RIDGE"),
        ("owner", "[Drill] Not yet seen"),
    ]
    room.reach("14:00")
    assert standing() == [("off_course", "RIDGE"), ("order", "RIDGE"), ("order", "SUMMIT")], "the ACK has come"
    assert all(subject.startswith("[Drill] ") for _, subject in called())
    assert "Drill" in words(people.teammate.client.get("/alerts/").text.split("<main")[1])
    record = words(people.owner.client.get(reverse("drill", args=[drill.pk])).text)
    assert "1 of 4 alerts were marked Seen. It took 45 s." in record
    assert "teammate, after 45 s" in record


def test_nothing_real_changes_during_a_whole_drill(people, room):
    def real():
        labels = ("records", "engine", "charges", "audit")
        rows = {model: model.objects.count() for label in labels for model in apps.get_app_config(label).get_models()}
        paths = ("area", "plants", "plants/RIDGE", "events", "charges")
        return rows, [people.owner.api.get(f"/api/v1/{path}/").json() for path in paths]

    room.at("12:20")
    before = real()
    room.at("12:00")
    room.start(people.owner, "limit_2")
    for minutes in ("10:00", "26:00"):
        room.reach(minutes)
    assert (room.now, Alert.objects.exists()) == (make.at("12:20"), True)
    assert real() == before


def test_it_ends_by_itself_even_while_no_worker_runs(people, room):
    drill = room.start(people.owner)
    room.reach("10:00")
    room.now = drill.due_to_end_at + timedelta(minutes=2)
    assert frame(people.owner)["drill"] is None
    assert "The drill is over, and this page is real. It ran to its end." in region(people.owner, "drill")
    room.at(room.now)
    assert (Drill.objects.get().ended_at, standing()) == (make.at("12:54"), [])
    room.at("13:10")
    assert region(people.owner, "drill") == ""


def test_one_runs_at_a_time_and_the_next_calls_people_afresh(people, room):
    turn(people.teammate.user)
    for count in (1, 2):
        drill = room.start(people.owner)
        assert "already running" in room.start(people.teammate, status=400).text
        room.reach("09:30")
        for who in (people.teammate, people.owner):
            who.client.post(reverse("drill", args=[drill.pk]))
        assert (len(called()), standing()) == (count, [])
        assert "It was stopped by teammate." in region(people.owner, "drill")


@pytest.mark.parametrize("start", ["2025-03-09 01:58 PST", "2025-11-02 01:58 PDT"])
def test_a_change_of_the_clocks_moves_nothing(people, room, start):
    room.at(make.at(start[:16] + ("-08:00" if "PST" in start else "-07:00")))
    drill = room.start(people.owner)
    room.reach("10:00")
    assert (frame(people.owner)["headline"], drill.due_to_end_at - drill.started_at) == (
        "Limit Level 1",
        timedelta(minutes=54),
    )


def test_a_past_hour_shows_what_the_screens_showed_then_and_nothing_later(people, room):
    room.post(meter=make.readings(("12:00", "13:17", 140)), now="13:04")
    room.feed(("13:04:30", "13:06", -95), ("13:16", "13:17", -95))
    then = frame(people.owner)
    room.ack("13:17:02", level1=True)
    room.post(meter=make.readings(("13:17", "14:00", 111.1)), now="14:00")
    room.at("16:40:01")
    (suggested,) = people.owner.client.get("/advisor/drills/").context["form"].suggested
    room.start(people.owner, suggested)
    assert (Drill.objects.get().opens_at, frame(people.owner)["headline"]) == (make.at("13:02"), "Normal")
    assert "Stay at" not in region(people.owner, "order")
    room.reach("06:00")
    room.reach("17:01")
    shown = frame(people.owner)
    assert words(shown["region-order"]) == words(then["region-order"]).replace(" See each minute", "")
    assert "Penalty so far, an estimate$166.67" in words(shown["region-order"])
    assert (shown["region-points"], shown["figure"]) == (then["region-points"], then["figure"])
    assert "111.1" not in json.dumps(shown)
    assert standing() == [("ack", "RIDGE"), ("off_course", "RIDGE"), ("order", "RIDGE")]


def test_a_past_hour_of_signals_gives_no_alert_for_a_small_move(own, room):
    for time, state, mw in (("13:21:10", -2, 115), ("13:22:10", -2, 114), ("13:23:10", -2, 90), ("13:26:00", 0, 90)):
        room.post(signals=[facts.Signal("RIDGE", make.at(time), state, dec_target_kw=mw * 1000)], now=time)
    room.at("18:00")
    room.start(own.owner, "past", "2025-06-10 13:20")
    for minutes, mw in (("21:30", 115), ("22:30", 114), ("23:30", 90)):
        room.reach(minutes)
        assert f"Stay at or below {mw}" in region(own.owner, "order")
    told = Alert.objects.filter(is_drill=True).order_by("pk").values_list("text", flat=True)
    assert [text.split(" MW")[0].removesuffix(".0") for text in told] == [f"RIDGE: limited to {mw}" for mw in (115, 90)]
    room.reach("26:30")
    assert (standing(), "Penalties so far" in region(own.owner, "order")) == ([], True)


def test_a_bad_choice_is_refused_with_its_reason(people, room):
    for hour, when, error in [
        ("past", "", "Enter the time at which the hour starts."),
        ("past", "noon", "That is not"),
        ("past", "2025-06-10 11:30", "That hour is not over yet."),
        ("past", "2025-06-09 11:30", "has no Warning, Level or order for Ridge Wind LLC"),
        ("past", "2024-11-03 01:30", "That hour came twice."),
        ("limit", "2025-06-09 11:30", "or leave this empty"),
        ("", "", "Choose an hour to play."),
    ]:
        assert error in room.start(people.owner, hour, when, status=400).text
    assert not Drill.objects.exists()
