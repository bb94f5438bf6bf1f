import pytest
from django.urls import reverse

from portal.accounts.models import Customer
from portal.audit.models import Entry
from tests.support import make
from tests.support.access import as_everyone, person
from tests.support.callouts import turn
from tests.windstate.advisor.reading import region
from windstate.drill.models import Drill

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {"drills": (200, 200, 200, 404, 404, 302), "drill": (200, 200, 404, 404, 404, 302)}
PAGES = ["/live/area/", "/live/plants/", "/advisor/plants/", "/alerts/", "/advisor/drills/"]


@pytest.fixture
def drill(people, room):
    turn(people.teammate.user)
    started = room.start(people.owner)
    room.reach("10:30")
    return started


def test_only_a_customers_people_have_a_page_of_drills(people, drill, client):
    responses = as_everyone(people, client, reverse("drills"))
    assert tuple(each.status_code for each in responses.values()) == ROUTES["drills"]


def test_only_its_customers_people_can_read_or_stop_a_drill(people, drill, client):
    url, callers = reverse("drill", args=[drill.pk]), [*(each.client for each in vars(people).values()), client]
    assert tuple(each.get(url).status_code for each in callers) == ROUTES["drill"]
    assert [each.post(url).status_code for each in callers[2:]] == [404, 404, 404, 302]
    assert not Drill.objects.get().ended_at


def test_staff_and_other_customers_learn_nothing_of_it(people, room, drill):
    for stage in ("running", "stopped"):
        for who in (people.outsider, people.staff, people.feed):
            for path in PAGES:
                text = who.client.get(path).text
                assert not any(mark in text for mark in ('id=\\"drill', 'id="drill', "limited to", "/drills/1")), stage
            assert who.client.get("/live/area/").json()["drill"] is None
        people.owner.client.post(reverse("drill", args=[drill.pk]))
    assert not Entry.objects.filter(action__icontains="drill").exists()


def test_nobody_starts_one_for_another_customer_or_for_more_plants_than_they_see(people, room):
    ridge = people.owner.user.customer
    for who in (people.outsider, person("limited", ridge, plants=["RIDGE"])):
        room.start(who, customer=ridge.pk, status=400)
    room.start(people.staff, customer=ridge.pk, status=404)
    assert not Drill.objects.exists()


def test_a_user_with_some_plants_sees_only_those_and_may_stop_it(people, room, drill):
    limited = person("limited", drill.customer, plants=["ANOTHER"])
    url = reverse("drill", args=[drill.pk])
    assert "Nothing below is real" in region(limited, "drill", "/live/plants/")
    assert not any("RIDGE" in limited.client.get(path).text for path in [*PAGES, url])
    assert limited.client.get("/live/plants/RIDGE/").status_code == 404
    limited.client.post(url)
    assert Drill.objects.get().ending == "It was stopped by limited."


def test_an_agent_is_shown_the_truth_once_another_of_its_customers_has_an_order(people, room, drill):
    agent = person("agent", Customer.objects.get(name="Vale Power"), agent_for=[drill.customer_id])
    assert "for Ridge Wind LLC alone" in region(agent, "drill", "/live/plants/")
    assert "VALE" not in region(agent, "fleet", "/live/plants/")
    assert "This page is real" in region(agent, "drill", "/live/plants/VALE/")
    room.post(make.order("REAL", "12:04", ("12:04", "13:00", 50), resource="VALE", kind="limit", channel="phone"))
    assert "at another customer of yours, there is a real dispatch order" in region(agent, "drill", "/live/plants/")
    assert "VALE" in region(agent, "fleet", "/live/plants/")
    assert people.owner.client.get("/live/plants/").json()["drill"], "its own people must not learn of that order"
