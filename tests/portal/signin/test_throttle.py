from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from django.db import connection
from django.test import Client
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.models import Entry
from portal.signin import factors, throttle
from portal.signin.models import Attempt
from tests.support.signin import CHOSEN, actions, emailed_link, enrol, is_in, sign_in


def stranger(name):
    return SimpleNamespace(user=User(username=name), password="wrong")


@pytest.mark.parametrize("name", ["owner", "my secret typed as a name"])
def test_five_wrong_passwords_bring_a_wait_whether_or_not_there_is_such_an_account(people, name):
    answers = [sign_in(stranger(name)) for _ in range(7)]
    assert [each.status_code for each in answers] == [200] * 5 + [429] * 2
    assert (answers[-1]["Retry-After"], "in 15 minutes" in answers[-1].text) == ("900", True)
    assert actions(name if name == "owner" else "an unknown name")[-5:] == ["sign_in.failed"] * 4 + [
        "sign_in.throttled"
    ]
    assert "my secret" not in str([*Entry.objects.values(), *Attempt.objects.values()])


def test_the_wait_holds_for_the_right_password_only_there_and_ends(people, later):
    for _ in range(5):
        sign_in(people.owner, password="wrong")
    later(minutes=14)
    assert [sign_in(people.owner, address=each).status_code for each in ("127.0.0.1", "192.0.2.1")] == [429, 302]
    later(minutes=1)
    assert [sign_in(people.owner).status_code for _ in range(6)] == [302] * 6


def test_one_network_cannot_try_many_names(people):
    statuses = [sign_in(stranger(f"name{n}"), address=f"2001:db8::{n}").status_code for n in range(51)]
    assert (statuses.count(200), sign_in(people.owner, address="2001:db8:1::1").status_code) == (50, 302)


def test_guesses_from_many_addresses_are_stopped_but_cannot_lock_the_owner_out(people):
    usual, thiefs = sign_in(people.owner).client, sign_in(people.outsider).client
    usual.post("/sign-out/")
    statuses = [sign_in(stranger("owner"), thiefs, address=f"192.0.2.{n}").status_code for n in range(31)]
    assert (statuses.count(200), sign_in(people.owner).status_code) == (30, 429)
    assert is_in(sign_in(people.owner, usual).client)
    fresh = Client()
    fresh.post("/sign-in/forgotten/", {"email": "owner@example.test"})
    assert is_in(fresh.post(emailed_link(), CHOSEN).client)


def test_an_open_session_cannot_guess_its_password_without_limit(people):
    answers = [people.owner.client.post("/password/", CHOSEN | {"old_password": "wrong"}) for _ in range(6)]
    assert ["too many tries" in each.text for each in answers] == [False] * 5 + [True]


@pytest.mark.django_db(transaction=True)
def test_tries_at_once_pass_no_limit_and_use_a_code_once(people):
    _, codes = enrol(people.owner.client)

    def attempt(_):
        try:
            throttle.spend([throttle.Limit("a test", 1, 3, throttle.HOUR)], timezone.now())
            return factors.use(people.owner.user, codes[0], timezone.now())
        except throttle.ThrottledError:
            return "wait"
        finally:
            connection.close()

    with ThreadPoolExecutor(8) as threads:
        assert sorted(threads.map(attempt, range(8))) == ["", "", factors.RECOVERY, *["wait"] * 5]
