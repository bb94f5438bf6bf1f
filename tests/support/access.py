"""Trying a route as every role. Each test_access.py lists its routes in ROUTES."""

from types import SimpleNamespace

from django.test import Client

from portal.accounts import tokens
from portal.accounts.models import User
from tests.support import make


def person(name, customer, role="analyst", **access):
    user, _ = User.objects.get_or_create(
        username=name, defaults={"role": role, "customer": customer, "email": f"{name}@example.test", **access}
    )
    client = Client()
    client.force_login(user)
    api = Client(headers={"Authorization": f"Bearer {tokens.issue(user, make.NOW)}"})
    return SimpleNamespace(user=user, client=client, api=api)


def as_everyone(people, nobody, url):
    """The responses for the owner, a teammate, an outsider, staff, a feed, and nobody, in that order.

    It also holds three rules for every route: the owner's agent gets what the owner gets, a colleague who is limited
    to another plant learns nothing of RIDGE, and whoever cannot read a page cannot post to it.
    """

    def caller(each):
        return each.api if url.startswith("/api/v1/") else each.client

    callers = {name: caller(each) for name, each in vars(people).items()} | {"nobody": nobody}
    responses = {name: each.get(url) for name, each in callers.items()}
    owner, outsider = people.owner.user.customer, people.outsider.user.customer
    agent = caller(person("agent", outsider, agent_for=[owner.pk])).get(url)
    limited = caller(person("limited", owner, plants=["ANOTHER"])).get(url)
    assert agent.status_code == responses["owner"].status_code, "the owner's agent"
    assert limited.status_code in (responses["outsider"].status_code, 400, 404), "a user limited to another plant"
    assert b"RIDGE" not in limited.getvalue(), "a user limited to another plant"
    for name, response in responses.items():
        if response.status_code in (401, 403, 404):
            assert callers[name].post(url).status_code in (401, 403, 404, 405), f"a POST by {name}"
    return responses
