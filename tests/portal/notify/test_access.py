import pytest
from django.urls import reverse

from portal.notify.models import UndeliveredEmail
from tests.support import make
from tests.support.access import as_everyone

ROUTES = dict.fromkeys(["email-retry", "email-discard"], (405, 405, 405, 405, 405, 302))
ROUTES["destinations"] = (200, 200, 200, 200, 404, 302)


def test_every_person_has_a_page_of_destinations(people, client):
    responses = as_everyone(people, client, reverse("destinations"))
    assert tuple(each.status_code for each in responses.values()) == ROUTES["destinations"]


@pytest.mark.parametrize("route", ["email-retry", "email-discard"])
def test_only_staff_retry_or_discard_an_email(route, people, client):
    assert tuple(each.status_code for each in as_everyone(people, client, reverse(route)).values()) == ROUTES[route]
    email = UndeliveredEmail.objects.create(written_at=make.NOW, given_up_at=make.NOW, job_payload={})
    for each in (people.owner, people.teammate, people.outsider, people.feed):
        assert each.client.post(reverse(route), {"email": email.pk}).status_code == 404
    assert UndeliveredEmail.objects.get().discarded_at is None
