import pytest
from django.test import Client

from portal.accounts.models import User
from tests.support import provider as mock
from tests.support.signin import CHOSEN, actions, delivered, emailed_link, enrol, invite, is_in


@pytest.fixture
def provider(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with mock.running() as running:
        client = {"client_id": mock.CLIENT_ID, "client_secret": mock.CLIENT_SECRET}
        settings.OIDC = client | {"issuer": running.issuer, "name": "Example ID"}
        yield running


def leave(provider, client, path="/sign-in/sso/", **form):
    back = provider.authorize(client.post(path, form).context["address"])
    return back[back.index("/sign-in/") :]


def through(provider, client=None, *path, **form):
    client = client or Client()
    return client.get(leave(provider, client, *path, **form))


@pytest.fixture
def linked(people, provider):
    assert through(provider, people.staff.client, "/account/sso/").url == "/account/?saved"


def test_a_linked_identity_signs_in_until_it_is_unlinked(people, provider, linked):
    answer = through(provider, next="/audit/")
    assert (answer.url, answer.client.get("/audit/").status_code) == ("/audit/", 200)
    assert "another account" in through(provider, people.owner.client, "/account/sso/").text
    people.staff.client.post("/account/sso/", {"unlink": ""})
    assert not is_in(through(provider).client)
    assert {"account.identity_linked", "account.identity_unlinked"} <= set(actions("staff"))


def test_an_email_address_links_nothing_and_a_closed_account_stays_closed(people, provider, linked):
    provider.claims = {"sub": "person-2", "email": "owner@example.test", "email_verified": True}
    assert ("No account" in through(provider).text, User.objects.count()) == (True, 5)
    provider.claims = {"sub": "person-1"}
    User.objects.filter(username="staff").update(is_active=False)
    assert "No account" in through(provider).text


def test_an_invitation_can_be_accepted_with_no_password_but_a_reset_cannot(people, provider):
    key = invite(people.staff).split("key=")[1]
    assert (is_in(through(provider, key=key).client), through(provider, key=key).status_code) == (True, 400)
    assert (is_in(through(provider).client), User.objects.get(username="new").has_usable_password()) == (True, False)
    delivered()
    for name in ("new", "owner"):
        Client().post("/sign-in/forgotten/", {"email": f"{name}@example.test"})
    provider.claims, link = {"sub": "person-2"}, emailed_link()
    assert (through(provider, key=link.split("key=")[1]).status_code, Client().post(link, CHOSEN).url) == (400, "/")


def test_the_provider_stands_in_for_the_password_and_never_for_the_second_factor(production, people, provider, linked):
    provider.claims["amr"] = ["mfa"]
    answer = through(provider)
    assert (answer.url, is_in(answer.client)) == ("/sign-in/enrol/", False)
    enrol(answer.client, answer.url)
    assert through(provider).url == "/sign-in/code/"


def test_a_token_that_is_wrong_in_any_way_is_refused(people, provider, linked):
    faults = [
        {"iss": "http://127.0.0.1/other"},
        {"aud": "other"},
        {"nonce": "other"},
        {"exp": 1},
        {"sub": ["person-1"]},
    ]
    changes = [("claims", {"sub": "person-1"} | each) for each in faults]
    changes += [("signing_key", mock.new_key()), ("answer", {"userinfo": {"sub": "person-1"}})]
    for name, value in changes:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(provider, name, value)
            answer = through(provider)
        assert ("did not confirm" in answer.text, is_in(answer.client)) == (True, False), value
    assert is_in(through(provider).client)


def test_an_answer_works_once_and_only_in_the_browser_that_asked(people, provider, linked):
    mine, theirs = Client(), Client()
    back, own = leave(provider, mine), leave(provider, theirs)
    assert theirs.get(back).status_code == 400
    assert theirs.get(f"{back.split('&')[0]}&{own.split('&')[1]}").status_code == 400, "PKCE ties a code to its browser"
    back = leave(provider, mine)
    assert ([mine.get(back).status_code for _ in range(2)], is_in(theirs)) == ([302, 400], False)


def test_a_provider_that_is_not_the_one_named_is_no_crash(db, provider, client):
    provider.issuer += "/other"
    assert "could not be reached" in client.post("/sign-in/sso/").text
