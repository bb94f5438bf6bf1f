import logging

import pytest
from django.urls import reverse

from portal.accounts import gate
from portal.audit.models import Entry
from portal.notify.callouts.models import Alert, Call, Turn
from tests.support.access import as_everyone, person

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    "alerts": (200, 200, 200, 404, 404, 302),
    "call-list": (200, 200, 404, 404, 404, 302),
    "call-list-turn": (200, 200, 404, 404, 404, 302),
}


@pytest.mark.parametrize("route", ROUTES)
def test_alerts_and_call_lists_are_their_customers_alone(route, people, alerted, client):
    arguments = [alerted.customer_id, Turn.objects.get().pk][: list(ROUTES).index(route)]
    responses = as_everyone(people, client, reverse(route, args=arguments))
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    assert "teammate" in responses["owner"].text
    assert not any(secret in responses["outsider"].text for secret in ("RIDGE", "teammate"))


def test_nobody_marks_an_alert_that_they_cannot_see(people, alerted):
    for each in (people.outsider, people.staff, people.feed, person("peak", alerted.customer, plants=["PEAK"])):
        each.client.post("/alerts/", {"seen": alerted.pk})
    assert Alert.objects.get().seen_at is None


def test_a_line_cannot_be_changed_through_another_customers_list(people, alerted):
    url = reverse("call-list-turn", args=[people.outsider.user.customer_id, Turn.objects.get().pk])
    assert (people.outsider.client.post(url, {"action": "remove"}).status_code, Turn.objects.count()) == (404, 1)


def test_seen_leaves_no_trace_that_staff_can_read(people, alerted, settings, client, caplog, monkeypatch):
    settings.METRICS_TOKEN = "for this test"
    monkeypatch.setattr(logging.getLogger("portal.access"), "handlers", [caplog.handler])
    entries = Entry.objects.count()
    with caplog.at_level(logging.INFO, "portal.access"):
        people.teammate.client.post("/alerts/", {"seen": alerted.pk}, follow=True)
    assert Alert.objects.get().seen_by == people.teammate.user
    assert {each.getMessage().split()[0] for each in caplog.records if each.name == "portal.access"} == {"GET"}
    metrics = client.get("/metrics", headers={"Authorization": "Bearer for this test"}).text
    assert [f'method="{method}",route="alerts"' in metrics for method in ("GET", "POST")] == [True, False]
    assert Entry.objects.count() == entries
    assert not any(gate.visible(people.staff.user, model).exists() for model in (Alert, Call, Turn))
