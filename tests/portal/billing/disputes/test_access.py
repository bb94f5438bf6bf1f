import pytest
from django.urls import reverse

from portal.billing.attachments import Upload
from portal.billing.disputes.models import Attachment, Event, Step
from tests.support import billing, make
from tests.support.access import as_everyone
from tests.support.portal import assess

OWN = (200, 200, 404, 200, 404, 302)
# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    "disputes": (200, 200, 200, 200, 200, 302),
    "dispute-new": (200, 200, 404, 404, 404, 302),
    "dispute": OWN,
    "dispute-attachment": OWN,
    "dispute-letter": OWN,
    "api-disputes": (200, 200, 200, 200, 200, 401),
    "api-dispute": (200, 200, 404, 200, 404, 401),
}


@pytest.fixture
def filed(people):
    billing.issued(people)
    return billing.dispute(people, files=[Upload("log.txt", b"RIDGE log")])


@pytest.mark.parametrize("route", ROUTES)
def test_each_role_gets_only_what_it_may(route, people, filed, client):
    arguments = {
        "dispute-new": ["ftc", filed.line.item],
        "dispute": [filed.pk],
        "dispute-attachment": [filed.pk, Attachment.objects.get().pk],
        "dispute-letter": [filed.pk, billing.decide(people, filed, "upheld").decision.pk],
        "api-dispute": [filed.pk],
    }
    responses = as_everyone(people, client, reverse(route, args=arguments.get(route, [])))
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    for name in ("outsider", "feed", "nobody"):
        assert not any(secret in responses[name].text for secret in ("RIDGE", "Ridge Wind", "500.00", filed.number))


def test_the_customer_never_sees_notes_proposals_or_other_plants(people, filed):
    assess(billing.limit(resource="VALE"), meter=make.readings(("13:00", "14:00", 106)), of="VALE")
    billing.emails()
    billing.act(people.staff, filed, Step.NOTE, "PRIVATE thought", files=[Upload("PRIVATE.txt", b"x")])
    billing.decide(people, filed, "waived", approved=False, reason="PRIVATE draft")
    urls = [filed.get_absolute_url(), "/disputes/", f"/charges/{filed.line.item}/", f"/api/v1/disputes/{filed.pk}/"]
    secrets = ("PRIVATE", "VALE", "second approver", "Proposed")
    assert all(secret in people.staff.client.get(urls[0]).text for secret in secrets)
    assert not [(url, secret) for url in urls for secret in secrets if secret in people.owner.client.get(url).text]
    hidden = reverse("dispute-attachment", args=[filed.pk, Attachment.objects.get(name="PRIVATE.txt").pk])
    assert (people.owner.client.get(hidden).status_code, people.staff.client.get(hidden).status_code) == (404, 200)
    assert people.owner.client.get("/disputes/?state=approval").status_code == 400
    assert not {"owner", "teammate"} & set(billing.readers())


@pytest.mark.parametrize(
    ("who", "actions"),
    [
        (
            "owner",
            ["note", "information_requested", "review_started", "closed", "returned", "decided", "proposed", "filed"],
        ),
        ("owner", ["assign", "preview", "decide", "approve", "", "nonsense"]),
        ("staff", ["withdrawn", "accepted", "escalated", "answered", "decided", "approve"]),
        ("outsider", ["message", "withdrawn"]),
        ("feed", ["message", "decide"]),
    ],
)
def test_nobody_can_take_a_step_that_is_not_theirs(people, filed, who, actions):
    form = {"text": "Words", "once": "1", "outcome": "waived", "owner": people.staff.user.pk}
    for action in actions:
        response = getattr(people, who).client.post(filed.get_absolute_url(), form | {"action": action})
        assert response.status_code in (400, 404), action
    assert Event.objects.count() == 1
