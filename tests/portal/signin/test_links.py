import io

import pytest
from django.contrib.sessions.models import Session
from django.core.management import CommandError, call_command
from django.test import Client

from portal.accounts.models import User
from portal.audit.models import Entry
from portal.jobs.models import Job
from portal.signin import letters
from portal.signin.models import Link
from tests.support.signin import CHOSEN, PHRASE, actions, delivered, emailed_link, enrol, invite, is_in, sign_in


def forget(email, address="127.0.0.1"):
    return Client().post("/sign-in/forgotten/", {"email": email}, REMOTE_ADDR=address)


def page_of(name):
    return f"/data/users/{User.objects.get(username=name).pk}/"


def test_an_invitation_works_once_and_staff_never_see_a_secret(people, client):
    link = invite(people.staff, role="analyst", customer=people.owner.user.customer_id)
    assert "Invited" in people.staff.client.get("/data/users/").text
    assert [Client().get(link).status_code for _ in range(2)] == [200, 200], "a mail filter may open it first"
    assert client.post(link, dict.fromkeys(CHOSEN, "password123")).status_code == 400
    assert (client.post(link, CHOSEN).url, is_in(client), Client().post(link, CHOSEN).status_code) == ("/", True, 410)
    assert not User.objects.get(username="new").tokens.exists()
    assert actions("new") == ["account.added", "account.invited", "account.invitation_accepted", "session.started"]


def test_no_key_rests_in_the_database_even_while_mail_is_failing(people, monkeypatch, later):
    bodies, send = [], letters.send

    def fail(address, subject, body):
        bodies.append(body)
        raise ConnectionError

    monkeypatch.setattr(letters, "send", fail)
    people.staff.client.post(
        "/data/users/", {"username": "new", "role": "staff", "email": "n@example.test", "invite": ""}
    )
    delivered()
    key = bodies[0].split("key=")[1].split()[0]
    assert Job.objects.get().error
    assert key not in str([list(model.objects.values()) for model in (Job, Entry, Link, Session)])
    assert "Invitation not sent yet" in people.staff.client.get("/data/users/").text
    monkeypatch.setattr(letters, "send", send)
    later(minutes=1)
    assert Client().get(emailed_link()).status_code == 200


@pytest.mark.parametrize("ending", ["expiry", "withdraw", "link", "reset", "email", "is_active"])
def test_an_invitation_ends(people, client, later, ending):
    link, form = invite(people.staff), {"role": "staff", "email": "new@example.test", "is_active": "on"}
    if ending == "expiry":
        later(days=7)
    else:
        people.staff.client.post(page_of("new"), form | {ending: "other@example.test" if ending == "email" else ""})
    assert client.post(link, CHOSEN).status_code == 410
    if ending == "link":
        assert client.post(emailed_link(), CHOSEN).status_code == 302
    elif ending == "withdraw":
        forget("new@example.test")
        assert delivered() == [], "a reset must not revive it"


@pytest.mark.parametrize(
    ("form", "cause"),
    [({"email": ""}, "needs an email"), ({"role": "feed"}, "cannot be invited"), ({"username": "OWNER"}, "exists")],
)
def test_a_refused_invitation_leaves_no_account(people, form, cause):
    given = {"username": "new", "role": "staff", "email": "new@example.test", "invite": ""} | form
    assert (cause in people.staff.client.post("/data/users/", given).text, User.objects.count()) == (True, 5)


def test_a_reset_tells_of_no_account_and_ends_sessions_and_other_links(people, client):
    known, unknown = forget("OWNER@example.test"), forget("nobody@example.test")
    assert (known.status_code, known.url) == (unknown.status_code, unknown.url)
    first = emailed_link()
    forget("owner@example.test")
    second = emailed_link()
    client.post(first, CHOSEN | {"revoke": "on"})
    assert (is_in(client), is_in(people.owner.client), client.get(second).status_code) == (True, False, 410)
    assert people.owner.api.get("/api/v1/charges/").status_code == 401
    assert ["was changed" in each.body for each in delivered()] == [True]


def test_a_reset_lasts_an_hour_and_does_not_stand_in_for_a_second_factor(people, client, later):
    enrol(people.owner.client)
    forget("owner@example.test")
    old = emailed_link()
    later(hours=1)
    forget("owner@example.test")
    assert client.get(old).status_code == 410
    assert (client.post(emailed_link(), CHOSEN).url, is_in(client)) == ("/sign-in/code/", False)


def test_resets_are_limited_alike_for_any_email_address_and_for_any_caller(people):
    for email in ("owner@example.test", "nobody@example.test"):
        assert [forget(email, f"192.0.2.{n}").status_code for n in range(4)] == [302, 302, 302, 429]
    assert [forget(f"{n}@example.test").status_code for n in range(11)] == [302] * 10 + [429]
    assert len(delivered()) == 3


def test_a_change_of_email_is_told_to_the_old_address(people):
    people.owner.client.post("/account/", {"email": "desk@example.test"})
    assert [each.to for each in delivered()] == [["owner@example.test"]]


def test_firstadmin_prints_a_link_and_then_refuses(db, client, production):
    link = call_command("firstadmin", "ada", stdout=io.StringIO()).split()[-1]
    assert client.post(link[link.index("/welcome/") :], CHOSEN).url == "/sign-in/enrol/"
    enrol(client, "/sign-in/enrol/")
    assert client.get("/data/users/").status_code == 200
    with pytest.raises(CommandError, match="staff already"):
        call_command("firstadmin", "eve")


def test_firstadmin_reads_a_password_and_refuses_a_weak_one(people, monkeypatch):
    User.objects.filter(role="staff").update(is_active=False)
    monkeypatch.setattr("sys.stdin", io.StringIO(f"short\n{PHRASE}\n"))
    with pytest.raises(CommandError, match="too short"):
        call_command("firstadmin", "ada", "--password-stdin")
    call_command("firstadmin", "ada", "--password-stdin", stdout=io.StringIO())
    people.staff.user = User.objects.get(username="ada")
    assert is_in(sign_in(people.staff, password=PHRASE).client)


def test_a_weak_password_is_refused_beside_the_advice_and_leaves_the_link_working(people, client):
    link, weak = invite(people.staff), dict.fromkeys(CHOSEN, "12345")
    change = people.owner.client.post("/password/", weak | {"old_password": people.owner.password})
    assert [list(each.context["form"].errors) for each in (client.post(link, weak), change)] == [["new_password1"]] * 2
    assert client.post(link, CHOSEN).status_code == 302
