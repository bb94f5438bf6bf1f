"""What a void does to the Advisor."""

from portal.records.models import Order
from portal.records.voiding import operations as voiding
from tests.support import make, wind
from tests.windstate.advisor.reading import LIMIT, alerts, inbox, orders, plant, region
from windstate.engine.alerts import NO_TARGET


def test_a_voided_order_leaves_the_advisor_with_no_alert_and_alerts_if_it_is_put_back(people, area):
    area.post(make.order("L1", "11:40", ("11:40", "14:00", 50)), meter=make.readings(("11:40", "12:00", 90)))
    first = set(alerts(people.teammate))
    void = voiding.void_record(Order.objects.get(), people.staff.user, "The wrong plant", area.now)
    area.at("12:01")
    assert (plant(people.owner)["order"], plant(people.owner)["penalties_so_far"]) == (None, None)
    assert (alerts(people.teammate), len(inbox("teammate", "RIDGE"))) == ({}, 1)
    voiding.undo(void, people.staff.user, "It was the right plant", area.now)
    area.at("12:02")
    assert (len(set(alerts(people.teammate)) - first), len(inbox("teammate", "RIDGE"))) == (1, 2)


def test_voiding_a_plants_only_tags_cuts_off_its_limit_order(people, area):
    area.post(wind.resource("NEW"))
    tags = area.post(wind.schedule("NEW")).origin
    area.feed(LIMIT)
    area.at("13:07")
    voiding.void_import(tags, people.staff.user, "Another plant's file", area.now)
    area.at("13:07")
    assert orders("NEW") == [("13:05:31", "13:07:00", [120])]
    assert NO_TARGET in region(people.owner, "order", "/live/plants/NEW/")
