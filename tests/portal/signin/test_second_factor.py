import io
from datetime import UTC, datetime

import pytest
from django.contrib.sessions.models import Session
from django.core.management import CommandError, call_command
from django.test import Client

from portal.accounts.models import User
from portal.audit.models import Entry
from portal.signin import factors
from portal.signin.models import Factor
from tests.support.signin import CHOSEN, PHRASE, actions, code, delivered, enrol, is_in, sign_in


def give(person, given, **more):
    return sign_in(person, **more).client.post("/sign-in/code/", {"code": given})


def run(*arguments):
    call_command(*arguments, stdout=io.StringIO())


def test_the_standards_own_example_is_taken(people):
    secret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"  # RFC 6238, appendix B, cut to six digits
    factors.enrol(people.owner.user, secret, "287082", datetime.fromtimestamp(59, UTC), replacing=False, session_key="")
    assert factors.use(people.owner.user, "081 804", datetime.fromtimestamp(1111111109, UTC)) == factors.APP


def test_a_code_works_once_and_only_near_its_time(people, later):
    elsewhere = sign_in(people.owner).client
    secret, _ = enrol(people.owner.client)
    assert (is_in(people.owner.client), is_in(elsewhere), give(people.owner, code(secret)).status_code) == (
        True,
        False,
        400,
    )
    later(seconds=30)
    stale = code(secret)
    later(seconds=60)
    slow = code(secret)
    assert give(people.owner, stale).status_code == 400
    later(seconds=30)
    answer = give(people.owner, slow, next="/statements/")
    assert (answer.url, is_in(answer.client), give(people.owner, slow).status_code) == ("/statements/", True, 400)


def test_a_recovery_code_works_once_until_new_ones_are_made(people):
    _, codes = enrol(people.owner.client)
    assert [is_in(give(people.owner, codes[0].upper()).client) for _ in range(2)] == [True, False]
    fresh = people.owner.client.post("/account/second-factor/", {"codes": ""}).context["codes"]
    assert [is_in(give(people.owner, each).client) for each in (codes[1], "é" * 6, fresh[0])] == [False, False, True]
    people.owner.client.post("/account/second-factor/", {"remove": ""})
    assert is_in(sign_in(people.owner).client)
    assert {"account.recovery_code_used", "account.second_factor_removed", "sign_in.failed"} <= set(actions("owner"))


def test_no_secret_is_stored_in_the_clear_and_a_wrong_code_turns_nothing_on(people):
    url = "/account/second-factor/enrol/"
    offered = people.owner.client.post(url, {"code": "nonsense"}).context["key"].replace(" ", "")
    assert (Factor.objects.exists(), offered in str([each.get_decoded() for each in Session.objects.all()])) == (
        False,
        False,
    )
    secret, codes = enrol(people.owner.client)
    stored = str([*Factor.objects.values(), *Entry.objects.values()])
    assert secret == offered
    assert not any(each in stored for each in (secret, codes[0], codes[0].replace("-", "")))


def test_the_key_can_be_rotated_and_a_lost_key_fails_closed_with_ways_out(people, settings, later):
    (secret, codes), old = enrol(people.owner.client), settings.SECRET_KEY
    settings.SECRET_KEY = "another key"
    later(minutes=1)
    refused = [give(people.owner, code(secret)) for _ in range(6)][-1]
    assert ("Use a recovery code" in refused.text, is_in(refused.client)) == (True, False)
    assert is_in(give(people.owner, codes[0]).client)
    with pytest.raises(CommandError, match="those of: owner"):
        run("rekey")
    settings.SECRET_KEY_FALLBACKS = [old]
    assert is_in(give(people.owner, code(secret)).client)
    run("rekey")
    settings.SECRET_KEY_FALLBACKS = []
    later(minutes=1)
    assert is_in(give(people.owner, code(secret)).client)


def test_codes_are_limited_from_any_address_until_the_password_is_changed(people, later):
    secret, _ = enrol(people.owner.client)
    for _ in range(4):
        later(minutes=15)
        statuses = [give(people.owner, "nonono", address=f"192.0.2.{n}").status_code for n in range(6)]
        assert statuses == [400] * 5 + [429]
    later(minutes=15)
    assert give(people.owner, code(secret)).status_code == 429
    assert "gave wrong codes" in delivered()[-1].body
    people.owner.client.post("/password/", CHOSEN | {"old_password": people.owner.password})
    assert is_in(give(people.owner, code(secret), password=PHRASE).client)


@pytest.mark.parametrize("change", ["time", "password", "closing"])
def test_a_half_finished_sign_in_lapses(people, later, change):
    _, codes = enrol(people.owner.client)
    half = sign_in(people.owner).client
    if change == "time":
        later(minutes=30)
    else:
        User.objects.filter(username="owner").update(
            **{"password": "x"} if change == "password" else {"is_active": False}
        )
    assert half.post("/sign-in/code/", {"code": codes[0]}).url == "/sign-in/"


def test_in_production_staff_must_enrol_and_cannot_turn_it_off(production, people):
    assert is_in(sign_in(people.owner).client)
    first, second = sign_in(people.staff).client, sign_in(people.staff).client
    offered = second.get("/sign-in/enrol/").context["key"].replace(" ", "")
    enrol(first, "/sign-in/enrol/")
    assert second.post("/sign-in/enrol/", {"code": code(offered)}).url == "/sign-in/code/"
    assert "Staff must have" in first.post("/account/second-factor/", {"remove": ""}).text
    run("resetfactor", "staff", "--reason", "Lost phone")
    assert (is_in(first), sign_in(people.staff).url) == (False, "/sign-in/enrol/")
    assert Entry.objects.get(action="account.second_factor_reset").why == "Lost phone"


def test_a_session_does_not_follow_its_user_into_the_staff(production, people):
    people.staff.client.post(f"/data/users/{people.owner.user.pk}/", {"role": "staff", "is_active": "on"})
    assert (is_in(people.owner.client), sign_in(people.owner).url) == (False, "/sign-in/enrol/")


def test_in_production_a_staff_token_must_come_from_behind_the_second_factor(production, people, later):
    later(minutes=1)
    assert people.staff.api.get("/api/v1/charges/").status_code == 401
    enrol(people.staff.client)
    assert "second factor" in people.staff.api.get("/api/v1/charges/").json()["detail"]
    long, short = (people.staff.client.post("/account/tokens/", {"name": "x", "days": days}) for days in (91, 90))
    later(minutes=1)
    enrol(people.staff.client)  # a new phone
    api = Client(headers={"Authorization": f"Bearer {short.context['secret']}"})
    assert (long.status_code, api.get("/api/v1/charges/").status_code) == (400, 200)
    made = people.staff.client.post("/data/users/", {"username": "new", "role": "staff"}).context["made"]
    assert (made.token, User.objects.get(username="new").tokens.count()) == ("", 0)
