"""The page of destinations."""

import pytest
from django.urls import reverse

from portal.audit.models import Entry
from portal.jobs import queue
from portal.notify import operations
from portal.notify.models import Delivery, Destination
from portal.records.models import Resource
from portal.signin import sessions
from tests.portal.notify.calling import SUBJECT, call, write
from tests.support import make, portal, standin
from tests.support.access import person

PAGE = reverse("destinations")


def post(who, **fields):
    return who.client.post(PAGE, fields, follow=True)


def test_a_destination_is_added_tested_and_removed_and_never_shown(service, people):
    pages = [post(people.owner, add="webhook", name="Panel", address=f" {service.url}/SECRET ")]
    to = Destination.objects.get(name="Panel")
    pages.append(post(people.owner, add="webhook", name="Again", address=f"{service.url}/SECRET"))
    post(people.owner, test=to.pk)
    queue.run_due()
    pages += [people.owner.client.get(PAGE), post(people.owner, remove=to.pk)]
    for page, words in zip(pages, ["Not tried yet", "already here, as Panel", ">Sent<", "since removed"], strict=True):
        assert words in page.text
        assert "SECRET" not in page.text
    assert service.posted[0]["title"] == "Test from Touchline: no action needed"
    assert Destination.objects.get(pk=to.pk).sealed == ""
    assert Entry.objects.filter(action__startswith="destination.", subject="Panel (Webhook)").count() == 2


@pytest.mark.parametrize(
    ("name", "address", "words"),
    [
        ("webhook", "{other}/SECRET", "does not allow that host"),
        ("webhook", "{service}/SECRET" + "x" * 2000, "at most 2000"),
        ("slack", "{service}/SECRET", "/services/ and three parts"),
        ("teams", "{service}/SECRET", "whole address"),
        ("pagerduty", "SECRET", "32 letters and digits"),
        ("sms", "SECRET", "North American number"),
        ("push", '["SECRET"]', "no subscription"),
        ("email", "SECRET@example.test", "does not allow that service"),
    ],
)
def test_a_mistake_is_explained_and_not_repeated(name, address, words, service, other, people):
    page = post(people.owner, add=name, name="Desk", address=address.format(service=service.url, other=other.url))
    assert (page.status_code, words in page.text, "SECRET" in page.text) == (400, True, False)
    assert not Destination.objects.exclude(service="email").exists()


def test_a_browser_that_was_left_open_adds_nothing(service, people, monkeypatch):
    monkeypatch.setattr(sessions.SessionStore, "is_recent", False)
    assert "confirm that it is you" in post(people.owner, add="webhook", name="Desk", address=service.url).text
    assert not Destination.objects.filter(name="Desk").exists()


def test_only_its_owners_see_test_or_remove_a_destination(hook, service, people):
    ridge = people.owner.user.customer
    post(people.owner, add="webhook", name="Ridge's room", address=service.url, owner=ridge.pk)
    shared = Destination.objects.get(customer=ridge)
    call(hook, shared)
    for who in (people.outsider, people.staff, person("limited", ridge, plants=["ANOTHER"])):
        assert not any(words in who.client.get(PAGE).text for words in ("s room", "Desk", SUBJECT))
        assert {post(who, **{do: to.pk}).status_code for do in ("test", "remove") for to in (hook, shared)} == {404}
        post(who, add="webhook", name="Planted", address=f"{service.url}/planted", owner=ridge.pk)
    assert Destination.objects.filter(customer=ridge).count() == 1
    assert SUBJECT in people.teammate.client.get(PAGE).text
    assert [post(people.teammate, remove=to.pk).status_code for to in (hook, shared)] == [404, 200]


def test_a_message_about_a_plant_that_has_moved_is_no_longer_shown(hook, people):
    portal.store(make.resource())
    call(hook, plants=[Resource.objects.get().name])
    assert SUBJECT in people.owner.client.get(PAGE).text
    Resource.objects.update(customer=people.outsider.user.customer)
    assert not any(SUBJECT in who.client.get(PAGE).text for who in (people.owner, people.outsider))


def test_removing_a_destination_stops_what_waits_for_it(hook, people):
    write(hook)
    post(people.owner, remove=hook.pk)
    assert Delivery.objects.get().state == "withdrawn"


def test_the_page_leads_with_a_destination_that_is_failing(hook, service, people):
    service.statuses = [410]
    call(hook)
    assert "1 of 2 may not reach anyone:</b> Desk." in people.owner.client.get(PAGE).text


def test_destinations_and_tests_have_limits(hook, service, people, monkeypatch):
    monkeypatch.setattr(operations, "MOST_DESTINATIONS", 1)
    monkeypatch.setattr(operations, "MOST_TESTS", 1)
    with pytest.raises(operations.RefusedError, match="Remove one first"):
        standin.destination(people.owner.user, "webhook", service.url)
    assert [post(people.owner, test=each).status_code for each in (hook.pk, hook.pk, "x", "9" * 30)] == [
        200,
        400,
        400,
        404,
    ]
