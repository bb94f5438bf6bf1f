"""A reload sends a form again, exactly as it was."""

from portal.signin import factors
from tests.support.signin import code, enrol

TOKENS, FACTOR = "/account/tokens/", "/account/second-factor/"
REPEATED = "That form was already sent, so nothing new was issued."


def test_a_reload_issues_no_second_token_but_a_fresh_form_does(people):
    client, held = people.owner.client, people.owner.user.tokens
    form, before = {"name": "Reports", "days": 30, "csrfmiddlewaretoken": "as first drawn"}, held.count()
    secret = client.post(TOKENS, form).context["secret"]
    reloaded = client.post(TOKENS, form, follow=True).text
    assert (held.count(), REPEATED in reloaded, secret in reloaded) == (before + 1, True, False)
    assert secret not in str(dict(client.session))
    assert client.post(TOKENS, form | {"csrfmiddlewaretoken": "as drawn again"}).context["secret"] not in ("", secret)


def test_a_reload_leaves_new_recovery_codes_working(people):
    client = people.owner.client
    enrol(client)
    assert client.post(FACTOR, {"codes": ""}).context["codes"]
    kept = factors.of(people.owner.user).recovery
    assert REPEATED in client.post(FACTOR, {"codes": ""}, follow=True).text
    assert factors.of(people.owner.user).recovery == kept


def test_a_reload_after_setting_up_an_app_does_not_start_again(people):
    client, url = people.owner.client, f"{FACTOR}enrol/"
    form = {"code": code(client.get(url).context["key"].replace(" ", ""))}
    assert client.post(url, form).context["codes"]
    assert REPEATED in client.post(url, form, follow=True).text
