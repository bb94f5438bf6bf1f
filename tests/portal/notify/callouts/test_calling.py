from datetime import timedelta

import pytest
from django.db import transaction

from portal.accounts.models import User
from portal.notify.callouts import operations
from portal.notify.callouts.models import Alert, Cause
from portal.notify.models import Delivery, Destination
from portal.records import operations as records
from portal.records.models import Resource
from tests.support import make
from tests.support.access import person
from tests.support.callouts import called, turn


@pytest.fixture(autouse=True)
def plants(people):
    records.store(make.dataset(make.resource(), make.resource("PEAK")), "a test", make.at("09:00"))


def alert(time, *names, cause=Cause.ORDER, **more):
    rows = Resource.objects.filter(name__in=names or ["RIDGE"])
    found = [
        Alert(customer=row.customer, resource=row, cause=cause, key=row.name, text=row.name, **more) for row in rows
    ]
    operations.raise_alerts(found, make.at(time))


def by(time):
    """Let the clock reach that time, and return who has been called."""
    operations.sweep(make.at(time))
    return [name for name, _ in called()]


@pytest.fixture
def pair(people):
    turn(people.teammate.user)
    turn(people.owner.user)


def test_the_next_person_is_called_when_the_wait_is_over_and_nobody_twice(pair):
    alert("12:00")
    assert (by("12:04:59"), by("12:05")) == (["teammate"], ["teammate", "owner"])
    assert by("12:10") == by("13:00") == ["teammate", "owner"]
    assert called()[1] == ("owner", "Not yet seen: RIDGE")


def test_seen_stops_the_list_and_undoing_it_goes_on(pair, people):
    alert("12:00")
    Delivery.objects.update(state="sent")
    operations.mark_seen(Alert.objects.all(), people.teammate.user, make.at("12:01"))
    assert by("12:30") == ["teammate"]
    operations.undo_seen(Alert.objects.all(), make.at("12:30"))
    assert by("12:31") == ["teammate", "owner"]
    assert Delivery.objects.earliest("pk").state == "sent"


def test_a_message_that_was_withdrawn_unsent_goes_out_when_its_alert_needs_somebody_again(people):
    turn(people.teammate.user)
    alert("12:00")
    operations.mark_seen(Alert.objects.all(), people.teammate.user, make.at("12:01"))
    operations.end(Alert.objects.all(), make.at("12:01"))
    alert("12:02")
    assert Delivery.objects.get().state == "withdrawn"  # it is still marked Seen
    operations.undo_seen(Alert.objects.all(), make.at("12:02"))
    assert Delivery.objects.values_list("state", "due_at").get() == ("waiting", make.at("12:02"))
    operations.end(Alert.objects.all(), make.at("12:03"))
    alert("12:04")
    assert Delivery.objects.values_list("state", "due_at").get() == ("waiting", make.at("12:04"))


def test_an_ended_alert_calls_nobody_more_and_its_waiting_message_is_not_sent(pair):
    alert("12:00", until=make.at("12:03"))
    assert (by("12:30"), Delivery.objects.get().state) == (["teammate"], "withdrawn")


def test_related_alerts_share_a_message_which_waits_while_one_of_them_needs_somebody(pair, people):
    alert("12:00", "RIDGE", "PEAK")
    operations.mark_seen(Alert.objects.filter(key="PEAK"), people.teammate.user, make.at("12:01"))
    assert Delivery.objects.get().state == "waiting"
    by("12:05")
    assert called() == [("teammate", "2 alerts. PEAK"), ("owner", "Not yet seen: RIDGE")]


def test_a_cause_is_one_alert_while_it_stands_or_wavers_and_another_when_it_comes_back(pair):
    alert("12:00")
    alert("12:01")
    operations.end(Alert.objects.all(), make.at("12:02"))
    alert("12:03")
    assert (Alert.objects.get().ended_at, len(called())) == (None, 1)
    operations.end(Alert.objects.all(), make.at("12:04"))
    alert("12:09")
    assert (Alert.objects.count(), len(called())) == (2, 2)


def test_only_those_on_duty_for_the_cause_and_the_plant_are_called(people):
    ridge = people.owner.user.customer
    turn(person("night", ridge).user, "18:00", "06:00")
    turn(person("trader", ridge).user, causes=[Cause.DEVIATION])
    turn(person("peak", ridge, plants=["PEAK"]).user)
    turn(people.outsider.user, customer=ridge)  # as an agent who has been let go
    turn(people.teammate.user)
    alert("17:00", "RIDGE", "PEAK")
    assert sorted(called()) == [("peak", "PEAK"), ("teammate", "RIDGE")]
    assert (by("17:59")[2:], by("18:00")[3:]) == (["teammate"], ["night"])


def test_a_channel_with_no_wait_is_called_together_with_the_next_person(people):
    room = Destination.objects.create(
        customer=people.owner.user.customer, service="teams", name="Room", created_at=make.NOW
    )
    turn(room, wait=0)
    turn(people.teammate.user)
    turn(people.owner.user)
    alert("12:00")
    assert by("12:01") == ["Room", "teammate"]


def test_someone_who_cannot_be_reached_costs_no_time(pair, people):
    turn(person("third", people.owner.user.customer).user)
    User.objects.filter(username="teammate").update(email="")
    alert("12:00")
    assert by("12:00:01") == ["owner"]
    Delivery.objects.update(state="failed")
    assert by("12:00:02") == ["owner", "third"]


def test_a_process_that_dies_while_passing_an_alert_on_loses_and_repeats_nothing(pair):
    alert("12:00")
    with transaction.atomic():
        assert by("12:05") == ["teammate", "owner"]
        transaction.set_rollback(True)
    assert len(called()) == 1
    assert by("12:06") == by("12:07") == ["teammate", "owner"]


def test_a_wait_is_real_minutes_when_the_clocks_go_back(pair):
    first = make.at("2025-11-02 01:58-07:00")
    alert(first.isoformat())
    assert [len(by((first + timedelta(minutes=each)).isoformat())) for each in (4, 5)] == [1, 2]


def test_a_drill_is_marked_and_never_shares_a_message_with_a_real_alert(pair):
    alert("12:00", "RIDGE")
    alert("12:00", "PEAK", is_drill=True)
    by("12:05")
    assert [subject for _, subject in called()[2:]] == ["Not yet seen: RIDGE", "[Drill] Not yet seen: PEAK"]


def test_a_plant_that_has_moved_to_another_customer_calls_nobody_more(pair):
    alert("12:00")
    records.store(make.dataset(make.resource("RIDGE", "Vale Power")), "a test", make.at("12:01"))
    assert (by("12:05"), Alert.objects.get().ended_at) == (["teammate"], make.at("12:05"))
