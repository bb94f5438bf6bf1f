import sqlite3
from contextlib import closing

import pytest
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.db import connection
from django.test import Client
from django.utils import timezone

from portal.jobs import queue
from portal.signin import config
from portal.signin.models import Attempt, Visit
from tests.support.signin import CHOSEN, actions, is_in, sign_in


def is_open(client):
    """As a stream's hub asks."""
    return Session.objects.filter(pk=client.cookies["touchline_session"].value, expire_date__gt=timezone.now()).exists()


def test_a_session_ends_when_idle_however_much_its_page_polls(people, later):
    later(minutes=119)
    assert people.owner.client.get("/live/area/").status_code == 200
    assert people.owner.client.get("/charges/", headers={"Sec-Fetch-Mode": "cors"}).status_code == 200
    assert is_in(people.teammate.client)
    later(minutes=1)
    assert (is_open(people.owner.client), is_open(people.teammate.client)) == (False, True)
    assert people.owner.client.get("/live/area/").status_code == 401


def test_a_session_in_use_ends_after_a_day(people, later):
    for _ in range(23):
        later(hours=1)
        assert is_in(people.owner.client)
    later(hours=1)
    assert (is_open(people.owner.client), is_in(people.owner.client)) == (False, False)


def test_a_wall_display_goes_on_but_then_shows_nothing_else(people, later):
    wall = people.teammate.client
    for _ in range(4):
        assert wall.get("/live/area/?wall").status_code == 200
        later(days=10)
    paths = ["/advisor/plants/?wall", "/charges/?wall", "/account/tokens/", "/api/v1/charges/"]
    assert [wall.get(each).status_code for each in paths] == [200, 302, 302, 401]
    copy = Client()
    copy.cookies["touchline_session"] = wall.cookies["touchline_session"].value
    assert (is_in(sign_in(people.teammate, wall).client), is_open(copy)) == (True, False)


def test_a_request_reads_its_session_and_its_user_and_seldom_writes(people, later, django_assert_num_queries):
    later(minutes=5)
    people.staff.client.get("/")
    later(minutes=4)
    with django_assert_num_queries(2):
        assert people.staff.client.get("/").url == "/today/"


@pytest.mark.django_db(transaction=True)
def test_a_page_does_not_wait_for_another_writer_to_note_activity(people, later):
    later(minutes=10)
    if connection.vendor == "sqlite":
        with closing(sqlite3.connect(connection.settings_dict["NAME"])) as load:
            load.execute("BEGIN IMMEDIATE")
            assert is_in(people.owner.client)
    assert is_in(people.owner.client)
    assert people.owner.client.session["seen"] == timezone.now().timestamp()


def test_a_session_from_before_they_kept_times_goes_on(people):
    old = SessionStore()
    old.update({key: value for key, value in people.owner.client.session.items() if key.startswith("_auth")})
    old.save()
    people.owner.client.cookies["touchline_session"] = old.session_key
    assert (is_in(people.owner.client), Visit.objects.filter(session=old.session_key).exists()) == (True, True)


def test_users_see_and_end_their_own_sessions_and_nobody_elses(people):
    agent = "Mozilla/5.0 (Windows NT 10.0) Gecko Firefox/130.0"
    laptop, phone = sign_in(people.owner, Client(headers={"User-Agent": agent})).client, sign_in(people.owner).client
    page = people.owner.client.get("/account/sessions/")
    assert (len(page.context["visits"]), laptop.session.session_key in page.text) == (3, False)
    end = {"end": next(each.pk for each in page.context["visits"] if each.browser == "Firefox on Windows")}
    people.teammate.client.post("/account/sessions/", end)
    assert is_in(laptop)
    people.owner.client.post("/account/sessions/", end)
    assert (is_open(laptop), is_in(phone)) == (False, True)
    people.owner.client.post("/account/sessions/", {"end": "others"})
    assert (is_open(phone), is_in(people.owner.client), is_in(people.teammate.client)) == (False, True, True)
    people.owner.client.post("/password/", CHOSEN | {"old_password": people.owner.password})
    people.staff.client.post(f"/data/users/{people.owner.user.pk}/", {"sign-out": ""})
    assert (is_in(people.owner.client), actions("owner").count("account.signed_out_elsewhere")) == (False, 3)


def test_a_browser_left_open_cannot_change_how_any_account_is_reached(people, later):
    later(minutes=30)
    for path in (
        "/account/",
        "/account/tokens/",
        "/account/second-factor/",
        "/account/second-factor/enrol/",
        "/data/users/",
    ):
        assert people.staff.client.post(path, {"email": "thief@example.test"}).url.startswith("/sign-in/?next="), path
    assert "confirm that it is you" in people.staff.client.get("/account/").text
    sign_in(people.staff, people.staff.client)
    assert people.staff.client.post("/account/", {"email": ""}).url == "/account/?saved"


def test_a_worker_clears_what_has_expired(people, later, monkeypatch):
    monkeypatch.setattr("portal.signin.housekeeping._cleared_at", None)
    sign_in(people.owner, password="wrong")
    later(hours=3)
    kept = sign_in(people.owner).client
    queue.sweep(timezone.now())
    assert ([model.objects.count() for model in (Session, Visit, Attempt)], is_in(kept)) == ([1, 1, 0], True)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"SESSION_HOURS": "0"}, "SESSION_HOURS must be a number from 1"),
        ({"OIDC_CLIENT_ID": "x"}, "needs OIDC_ISSUER and OIDC_CLIENT_SECRET"),
        ({"OIDC_ISSUER": "http://localhost", "OIDC_CLIENT_ID": "x", "OIDC_CLIENT_SECRET": "y"}, "must look like https"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, given, cause):
    for name, value in given.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(SystemExit, match=cause):
        config.settings(production=True)
