import io
from importlib import import_module

import pytest
from django.contrib.auth.models import AnonymousUser
from django.core.management import CommandError, call_command
from django.db import IntegrityError
from django.urls import URLResolver, get_resolver, reverse

from ftc.charges.models import Charge
from portal.accounts import gate
from portal.accounts.models import Token, User
from portal.records.models import Import
from tests.support import make
from tests.support.access import as_everyone
from tests.support.cases import ROOT
from tests.support.portal import assess

ARGUMENTS = {
    **{route: ["pk"] for route in ("charge", "charge-what-if", "charge-readings", "charge-sources", "api-charge")},
    "charge-version": ["pk", "number"],
}
# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    "home": (302, 302, 302, 302, 302, 302),
    "healthz": (200, 200, 200, 200, 200, 200),
    "sign-in": (200, 200, 200, 200, 200, 200),
    "sign-out": (405, 405, 405, 405, 405, 302),
    "account": (200, 200, 200, 200, 200, 302),
    "password": (200, 200, 200, 200, 200, 302),
    "password_change_done": (200, 200, 200, 200, 200, 302),
    "charges": (200, 200, 200, 200, 200, 302),
    "charge": (200, 200, 404, 200, 404, 302),
    "charge-version": (200, 200, 404, 200, 404, 302),
    "charge-what-if": (200, 200, 404, 200, 404, 302),
    "charge-sources": (200, 200, 404, 200, 404, 302),
    "charge-readings": (200, 200, 404, 404, 404, 302),
    "bills": (200, 200, 200, 200, 200, 302),
    "bills-csv": (200, 200, 404, 200, 404, 302),
    "bills-upload": (200, 200, 200, 200, 404, 302),
    "api-bills": (200, 200, 200, 200, 200, 401),
    "api-charges": (200, 200, 200, 200, 200, 401),
    "api-charge": (200, 200, 404, 200, 404, 401),
    "api-ingest": (403, 403, 403, 403, 405, 401),
}


@pytest.fixture
def charge(people):
    limit = make.order("L1", "12:00", ("13:20", "13:25", 100))
    assess(make.resource(), make.resource("VALE", "Vale Power"), limit, meter=make.readings(("13:00", "14:00", 112)))
    assess(make.bill("13:15", "1000", "500.00"))
    return Charge.objects.get()


def names(patterns):
    return {n for p in patterns for n in (names(p.url_patterns) if isinstance(p, URLResolver) else [p.name])}


def test_every_route_is_in_a_table():
    tables = [
        import_module(".".join(file.relative_to(ROOT).with_suffix("").parts))
        for file in ROOT.glob("tests/**/test_access.py")
    ]
    assert names(get_resolver().url_patterns) == {route for table in tables for route in table.ROUTES}


@pytest.mark.parametrize("route", ROUTES)
def test_each_role_gets_only_what_it_may(route, people, charge, client):
    values = {"pk": charge.pk, "number": 1}
    url = reverse(
        route, args=["meter"] if route == "api-ingest" else [values[name] for name in ARGUMENTS.get(route, [])]
    )
    responses = as_everyone(people, client, url)
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    for name in ("outsider", "feed", "nobody"):
        assert not any(secret in responses[name].text for secret in ("RIDGE", "Ridge Wind", "500.00"))
    assert "no-store" in responses["owner"]["Cache-Control"]


@pytest.mark.parametrize("path", ["/charges/{}/", "/api/v1/charges/{}/"])
def test_another_customers_charge_looks_like_one_that_does_not_exist(people, charge, path):
    theirs, nobodys = (people.outsider.client.get(path.format(pk)) for pk in (charge.pk, 10**30))
    assert (theirs.status_code, len(theirs.content)) == (nobodys.status_code, len(nobodys.content))


@pytest.mark.parametrize("query", ["resource=RIDGE", "customer=Ridge+Wind+LLC"])
def test_a_filter_does_not_widen_what_an_outsider_sees(people, charge, query):
    page = people.outsider.client.get(f"/charges/?{query}")
    assert (page.status_code, list(page.context["page"])) == (400, [])
    assert people.outsider.api.get(f"/api/v1/charges/?{query}").status_code == 400


def test_the_gate_denies_whatever_it_was_not_told_to_allow(people, charge):
    assert list(gate.visible(people.owner.user, Charge)) == [charge]
    assert not gate.visible(people.staff.user, Import), "a model that names no owner"
    assert not gate.visible(AnonymousUser(), Charge)
    assert not gate.visible(User(role="auditor", customer=people.owner.user.customer), Charge)
    assert not gate.visible(User(role="staff", is_active=False), Charge)


def test_the_database_refuses_a_customers_role_with_no_customer(db):
    with pytest.raises(IntegrityError):
        User.objects.create(username="stray", role="analyst")


def test_a_deactivated_user_loses_its_session_and_its_token(people):
    User.objects.filter(username="owner").update(is_active=False)
    assert people.owner.client.get("/charges/").status_code == 302
    assert people.owner.api.get("/api/v1/charges/").status_code == 401


def test_signing_in_needs_the_password_and_never_leads_off_site(people, client):
    assert client.post("/sign-in/", {"username": "owner", "password": "wrong"}).status_code == 200
    assert client.get("/charges/").status_code == 302
    form = {"username": "owner", "password": people.owner.password, "next": "//elsewhere.example/"}
    assert client.post("/sign-in/", form).url == "/"


def test_adduser_prints_credentials_that_work_and_stores_neither(people, client):
    out = io.StringIO()
    call_command("adduser", "new", "--role", "analyst", "--customer", "Vale Power", stdout=out)
    _, password, token = (line.split()[-1] for line in out.getvalue().splitlines())
    assert client.get("/api/v1/charges/", headers={"Authorization": f"Bearer {token}"}).status_code == 200
    assert client.login(username="new", password=password)
    assert token not in str(list(Token.objects.values()))

    call_command("adduser", "new", "--reset", stdout=out)
    assert client.get("/api/v1/charges/", headers={"Authorization": f"Bearer {token}"}).status_code == 401
    assert client.get("/charges/").status_code == 302


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["owner", "--role", "staff"], "already exists"),
        (["new", "--role", "analyst"], "needs a customer"),
        (["new", "--role", "analyst", "--customer", "Nobody"], "Stored customers: 'Ridge Wind LLC'"),
        (["new", "--reset"], "no account named"),
    ],
)
def test_adduser_says_why_it_refuses(people, arguments, cause):
    with pytest.raises(CommandError, match=cause):
        call_command("adduser", *arguments)
