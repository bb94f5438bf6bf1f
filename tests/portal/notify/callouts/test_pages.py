import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from portal.accounts.models import User
from portal.notify.callouts import call_list, operations
from portal.notify.callouts.models import Alert, Cause, Turn
from portal.notify.models import Delivery
from tests.support.access import person
from tests.support.callouts import called, turn
from tests.windstate.advisor.reading import words


def page(who):
    return words(who.client.get("/alerts/").text)


def add(who, callee, **changes):
    line = {"callee": f"user-{callee.user.pk}", "causes": Cause.values, "days": list(range(7)), "wait_minutes": 5}
    url = reverse("call-list", args=[who.user.customer_id])
    return who.client.post(url, line | {"start": "00:00", "stop": "00:00"} | changes)


def listed():
    return [str(each.callee) for each in Turn.objects.all()]


def test_seen_names_the_first_who_marked_it_and_can_be_undone(people, alerted):
    assert "1 alert has not been seen." in page(people.owner)
    assert "RIDGE: <b>limited</b>" in page(people.owner)
    assert "Seen is never an ACK." in page(people.owner)
    for each in (people.owner, people.teammate):
        each.client.post("/alerts/", {"seen": alerted.pk})
    assert "Seen by owner" in page(people.teammate)
    people.teammate.client.post("/alerts/", {"undo": alerted.pk})
    assert "1 alert has not been seen." in page(people.owner)


@pytest.mark.parametrize("ids", ["all", "1,2", "9" * 30, "1\0", "٣"])
def test_ids_that_cannot_be_read_mark_nothing(people, alerted, ids):
    response = people.owner.client.post("/alerts/", {"seen": ids})
    assert (response.status_code, "Nothing was marked" in response.text) == (400, True)


def test_an_alert_shows_its_failed_delivery_even_after_it_has_ended(people, alerted):
    Delivery.objects.update(state="failed", cause="The service refused it.")
    operations.end(Alert.objects.all(), timezone.now())
    assert "No alert stands." in page(people.owner)
    assert "Email: Failed The service refused it." in page(people.owner)


def test_the_page_warns_of_the_hours_causes_and_plants_that_nobody_covers(people, alerted):
    assert "Every hour is covered" in page(people.owner)
    Turn.objects.update(start="06:00", stop="18:00")
    assert "Nobody covers these hours: Every day, 18:00 to 06:00 the next day." in page(people.owner)
    peak = person("peak", alerted.customer, plants=["PEAK"])
    turn(peak.user, "18:00", "06:00")
    assert ("At: RIDGE" in page(people.owner), "Every hour is covered" in page(peak)) == (True, True)
    turn(people.owner.user, "18:00", "06:00", causes=[Cause.ORDER, Cause.FEED])
    assert "For: Not on course to comply · A missing ACK At: RIDGE" in page(people.owner)
    User.objects.update(email="")
    assert "Nobody is called." in page(people.owner)


def test_lines_are_added_moved_removed_and_put_back(people):
    third = person("third", people.owner.user.customer)
    for each in (people.owner, people.teammate, third):
        add(people.owner, each, start="18:00", stop="06:00", days=[0, 4])
    url = reverse("call-list-turn", args=[third.user.customer_id, Turn.objects.last().pk])
    people.owner.client.post(url, {"action": "up"})
    assert listed() == ["owner", "third", "teammate"]
    response = people.owner.client.post(url, {"action": "remove"}, follow=True)
    assert listed() == ["owner", "teammate"]
    people.owner.client.post(response.request["PATH_INFO"], dict(response.context["removed"].data))
    assert listed() == ["owner", "third", "teammate"]
    assert str(Turn.objects.get(user=third.user).hours) == "Mon and Fri, 18:00 to 06:00 the next day"


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"days": []}, "Choose at least one day."),
        ({"causes": []}, "Choose at least one cause."),
        ({"start": "25:00"}, "Enter a valid time."),
        ({"wait_minutes": 241}, "less than or equal to 240"),
    ],
)
def test_a_line_that_cannot_work_is_refused(people, changes, error):
    response = add(people.owner, people.teammate, **changes)
    assert (response.status_code, error in response.text, listed()) == (400, True, [])


def test_a_list_takes_no_stranger_and_has_a_limit(people, monkeypatch):
    monkeypatch.setattr(call_list, "MOST_TURNS", 1)
    tried = people.outsider, people.staff, people.owner, people.teammate
    assert [add(people.owner, each).status_code for each in tried] == [400, 400, 302, 400]


def test_someone_who_is_added_is_called_about_an_alert_that_had_run_out_of_people(people, alerted):
    operations.sweep(timezone.now())
    add(people.owner, people.owner)
    operations.sweep(timezone.now())
    assert [name for name, _ in called()] == ["teammate", "owner"]


def test_more_alerts_and_lines_take_no_more_queries(people, alerted):
    def count(path):
        people.owner.client.get(path)
        with CaptureQueriesContext(connection) as queries:
            assert people.owner.client.get(path).status_code == 200
        return len(queries)

    paths = "/alerts/", reverse("call-list", args=[alerted.customer_id])
    before = list(map(count, paths))
    for name in ("a", "b", "c"):
        turn(person(name, alerted.customer).user)
        another = Alert(customer=alerted.customer, resource=alerted.resource, cause=Cause.ACK, key=name, text=name)
        operations.raise_alerts([another], timezone.now())
    assert list(map(count, paths)) == before
