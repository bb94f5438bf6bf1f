"""The banner of standing orders, on every page."""

import re

from tests.support import wind
from tests.support.access import person
from tests.support.make import curtailment, order
from tests.windstate.advisor.reading import words
from windstate.advisor import standing

PAGES = ("/charges/", "/bills/", "/account/", "/advisor/area/", "/advisor/events/", "/no-such-page/")


def banner(viewer, path="/charges/"):
    found = re.search(
        r'<aside[^>]*"Standing orders">(.*?)<b class="unchecked"', viewer.client.get(path).text, re.DOTALL
    )
    return words(found[1]) if found else ""


def test_an_order_is_on_every_page_of_its_customers_people_and_nobody_elses(people, area):
    area.post(order("L1", "12:00", ("12:00", "13:00", 61.799)), now="12:20:30")
    expected = "An order stands. RIDGE: limited to 61.7 MW until 13:00 PDT. As of 12:20 PDT."
    agent = person("agent", people.outsider.user.customer, agent_for=[people.owner.user.customer_id])
    limited = person("limited", people.owner.user.customer, plants=["ANOTHER"])
    assert {banner(people.teammate, path) for path in PAGES} == {expected}
    assert [banner(each) for each in (people.owner, agent)] == [expected] * 2
    assert [banner(each) for each in (people.outsider, limited, people.staff, people.feed)] == [""] * 4
    assert "RIDGE" in people.owner.client.get("/live/orders/").json()["banner"]


def test_an_own_copys_administrator_has_it_too(own, area):
    area.post(order("U1", "12:00", ("12:00", None, 90.01), kind="redispatch_up"))
    assert "RIDGE: redispatched up to 90.1 MW. As of" in banner(own.admin)


def test_it_shows_from_ten_minutes_before_each_step_until_that_step_ends(people, area):
    area.post(order("L1", "12:00", ("12:30", "12:45", 50), ("13:30", "14:00", 80)))
    seen = []
    for time in ("12:19:59", "12:20", "12:44:59", "12:45", "13:30", "14:00"):
        area.at(time)
        seen.append(banner(people.owner).removeprefix("An order stands. RIDGE: limited to ").split(". As of")[0])
    until = "until 12:45 PDT"
    assert seen == ["", f"50.0 MW from 12:30 PDT {until}", f"50.0 MW {until}", "", "80.0 MW until 14:00 PDT", ""]


def test_it_tells_of_the_strictest_order_and_never_takes_a_tags_level_for_the_plants(people, area):
    area.post(curtailment("C1", "11:00", ("12:00", "14:00", 10), tag_id=wind.schedule().tag_id))
    assert "a tag curtailed to 10.0 MW" in banner(people.owner)
    area.post(order("L1", "12:00", ("12:00", "14:00", 80)), order("L2", "12:00", ("12:00", "13:00", 60)))
    assert "limited to 60.0 MW until 13:00 PDT, and 2 more." in banner(people.owner)


def test_many_plants_cost_one_query_and_a_plants_page_tells_of_the_others(people, area, django_assert_num_queries):
    names = ["<b>", *(f"P{number}" for number in range(5)), "RIDGE"]
    area.post(*map(wind.resource, names), *(order("L", "12:00", ("12:00", "14:00", 5), resource=n) for n in names))
    with django_assert_num_queries(1):
        standing.banner(people.owner.user, area.now)
    assert "Orders stand at 7 plants. <b>, P0, P1, P2 and 3 more." in banner(people.owner)
    assert "Orders stand at 6 other plants." in banner(people.owner, "/advisor/plants/RIDGE/")
