"""Each cause is found in the records with no page open, calls once, and ends with its cause."""

import pytest
from django.core import mail

from portal.accounts.models import Customer
from portal.core import facts
from portal.notify.callouts.models import Alert, Cause
from portal.ops import feeds
from portal.ops.models import Feed
from portal.records.models import Order
from portal.records.voiding.operations import void_record
from tests.support import make, wind
from tests.support.callouts import called, standing, turn
from tests.support.make import readings
from tests.windstate.advisor.reading import LIMIT, inbox
from windstate.advisor import watching
from windstate.engine.alerts import NO_TARGET

ORDER = make.order("L1", "13:20", ("13:20", "14:00", 100))


def meter(area, first, *levels):
    for minute, mw in enumerate(levels, first):
        area.post(meter=readings((f"13:{minute:02}", f"13:{minute + 1:02}", mw)), now=f"13:{minute + 1:02}")


def test_an_order_calls_the_first_person_in_place_of_their_own_email(area, people):
    turn(people.teammate.user)
    area.post(ORDER, now="13:20")
    area.post(ORDER, now="13:21")
    assert called() == [("teammate", "RIDGE: limited to 100 MW from 13:20 PDT")]
    assert inbox("teammate") == ["RIDGE: limited to 100 MW from 13:20 PDT"]
    assert "Seen is never an ACK" in mail.outbox[0].body


def test_someone_who_is_not_called_still_gets_the_email_that_they_chose(area, people):
    turn(people.owner.user)
    area.post(ORDER, now="13:20")
    assert ([name for name, _ in called()], len(inbox("teammate"))) == (["owner"], 1)


def test_a_limit_is_one_message_to_each_customer_of_its_own_plants(area, people):
    turn(people.owner.user)
    turn(people.outsider.user)
    area.post(wind.resource("PEAK"), wind.schedule("PEAK"))
    area.feed(LIMIT)
    assert sorted(called()) == [
        ("outsider", "VALE: limited to 120 MW from 13:05 PDT"),
        ("owner", "2 alerts. PEAK: limited to 120 MW from 13:05 PDT"),
    ]


@pytest.mark.parametrize("how", ["runs out", "is released", "is voided"])
def test_an_orders_alert_ends_with_it_and_calls_nobody_more(area, people, how):
    turn(people.teammate.user, wait=40)
    turn(people.owner.user)
    area.post(ORDER, now="13:20")
    area.at("13:25")
    assert len(standing(Cause.ORDER)) == 1
    if how == "is released":
        area.post(make.order("L1", "13:20", ("13:20", "13:25", 100)))
    if how == "is voided":
        void_record(Order.objects.get(), people.staff.user, "A mistake", area.now)
    area.at("14:00" if how == "runs out" else "13:26")
    assert (standing(Cause.ORDER), len(called())) == ([], 1)


def test_a_tightened_order_takes_the_place_of_its_earlier_alert(area):
    area.post(ORDER, now="13:20")
    area.post(make.order("L1", "13:20", ("13:20", "14:00", 60)), now="13:22")
    assert standing(Cause.ORDER) == ["RIDGE: limited to 60 MW from 13:20 PDT"]


def test_a_curtailments_alert_outlasts_a_part_reload_and_ends_with_a_whole_one(area):
    def curtail(name, time, mw):
        area.post(make.curtailment(name, time, ("13:00", "14:00", mw), tag_id=wind.schedule().tag_id), now=time)
        return len(standing(Cause.ORDER))

    assert [curtail("C1", "12:30", 50), curtail("C2", "12:35", 80), curtail("C3", "13:10:30", 100)] == [1, 1, 0]


def test_an_unknown_target_calls_out_until_it_is_known(area):
    area.post(wind.resource("BARE"))
    area.feed(LIMIT)
    assert f"BARE: {NO_TARGET}" in standing(Cause.ORDER)
    area.post(wind.schedule("BARE"), now="13:06")
    assert f"BARE: {NO_TARGET}" not in standing(Cause.ORDER)


def test_a_plant_that_does_not_move_is_called_once_and_the_alert_ends_when_it_complies(area, people):
    turn(people.teammate.user, causes=[Cause.OFF_COURSE])
    area.post(ORDER, meter=readings(("13:00", "13:20", 150)), now="13:20")
    meter(area, 20, 150, 150)
    assert not called()
    meter(area, 22, 150, 150, 150, 150)
    assert called() == [("teammate", "RIDGE is not on course to comply. Cut 50.0 MW more by 13:30:00 PDT.")]
    meter(area, 26, 99)
    assert not standing(Cause.OFF_COURSE)


def test_a_plant_that_is_coming_down_in_time_is_not_called(area):
    area.post(ORDER, meter=readings(("13:00", "13:20", 150)), now="13:20")
    meter(area, 20, 142, 134, 126, 118, 110, 102, 99)
    assert not Alert.objects.exclude(cause=Cause.ORDER).exists()


def test_readings_that_stop_under_an_order_are_a_lost_feed_and_no_all_clear(area):
    area.post(ORDER, meter=readings(("13:00", "13:20", 150)), now="13:20")
    meter(area, 20, *[150] * 5)
    area.at("13:31")
    assert standing(Cause.FEED) == ["RIDGE is under an order, and has had no reading since 13:25 PDT"]
    assert len(standing(Cause.OFF_COURSE)) == 1
    meter(area, 31, 90)
    assert standing(Cause.FEED) == standing(Cause.OFF_COURSE) == []


def test_a_missing_ack_calls_after_a_minute_and_only_the_link_ends_it(area, people):
    turn(people.teammate.user, causes=[Cause.ACK])
    area.feed(LIMIT)
    area.ack("13:05:40", "VALE", limit=True)
    assert not standing(Cause.ACK)
    area.feed(("13:06", "13:06:30", -95))
    assert called() == [("teammate", "RIDGE: the Level 1 ACK has been owed since 13:05:30 PDT")]
    people.teammate.client.post("/alerts/", {"seen": Alert.objects.get(cause=Cause.ACK).pk})
    area.at("13:06:40")
    assert people.teammate.api.get("/api/v1/plants/RIDGE/").json()["level1_ack"] == "waiting"
    assert len(standing(Cause.ACK)) == 1
    area.ack("13:06:45", level1=True)
    assert not standing(Cause.ACK)


def test_every_plant_of_a_large_fleet_gets_its_turn(area, monkeypatch):
    monkeypatch.setattr(watching, "MOST_AT_ONCE", 1)
    area.feed(LIMIT)
    area.at("13:06:31")
    assert len(standing(Cause.ACK)) == 1
    area.at("13:06:32")
    assert len(standing(Cause.ACK)) == 2


def test_a_lost_reserves_feed_calls_once_and_ends_when_it_is_back(area, people):
    turn(people.teammate.user)
    area.feed(("13:00", "13:01", 10))
    area.at("13:05")
    area.at("13:06")
    assert called() == [("teammate", "The reserves feed has stopped or is behind")]
    assert (len(inbox("teammate")), len(inbox("staff")), len(standing(Cause.FEED))) == (1, 1, 2)
    area.feed(("13:07", "13:08", 10))
    assert (standing(Cause.FEED), inbox("teammate")[1:]) == ([], ["The reserves feed is back"])


def test_the_demos_lost_feed_calls_no_real_customer(area):
    area.feed(("13:00", "13:01", 10), simulated=True)
    area.at("13:05")
    assert not Alert.objects.exists()


@pytest.mark.parametrize("how", ["is back", "is forgotten"])
def test_an_own_copys_silent_source_calls_someone_on_two_lists_once(own, area, how):
    for customer in Customer.objects.all():
        turn(own.admin.user, customer=customer)
    feed = Feed.objects.create(user=own.feed.user, source="scada", heard_at=area.now, alert_minutes=5)
    area.at("12:06")
    area.at("12:07")
    assert inbox("admin") == ["feed (scada) has posted nothing since Jun 10, 2025, 12:00 PDT."]
    assert len(standing(Cause.FEED)) == 2
    if how == "is back":
        Feed.objects.update(heard_at=area.now)
    else:
        feeds.forget(feed, own.admin.user, area.now)
    area.at("12:08")
    assert not standing(Cause.FEED)


def test_the_operators_own_feeds_are_not_its_customers_alerts(area, people):
    Feed.objects.create(user=people.feed.user, source="scada", heard_at=area.now, alert_minutes=5)
    area.at("12:06")
    assert (Alert.objects.count(), len(inbox("staff"))) == (0, 1)


def test_a_sent_limit_is_one_alert_through_its_small_moves(own, area):
    def send(time, **points):
        area.post(signals=[facts.Signal("RIDGE", make.at(time), **points)], now=time)
        return len(standing(Cause.ORDER))

    sent = send("13:21", state=-2, dec_target_kw=115_000), send("13:22", dec_target_kw=114_000), send("13:23", state=0)
    assert (sent, Alert.objects.count()) == ((1, 1, 0), 1)
