"""No call-out reaches a host that the installer has not listed. The forbidden host is a second stand-in."""

import pytest

from portal.config import callouts
from portal.notify import addresses, wire
from tests.portal.notify.calling import Phone, call
from tests.support import standin


@pytest.mark.parametrize(
    "url",
    [
        "{other}/hook",
        "http://127.0.0.1:{port}@127.0.0.1:{other_port}/",
        "http://127.0.0.1:{other_port}\\@127.0.0.1:{port}/",
        "{other}#@127.0.0.1:{port}/",
        "{other}/?{service}",
        "https://127.0.0.1:{port}/",
        "json://127.0.0.1:{port}/",
        "127.0.0.1:{port}",
        "http://[",
    ],
)
@pytest.mark.parametrize("name", ["webhook", "slack", "teams", "push"])
def test_another_host_is_refused_when_it_is_added(name, url, settings):
    settings.CALLOUT_HOSTS = {name: [("http", "127.0.0.1", 1001)]}  # nothing is sent, so nothing listens
    url = url.format(other="http://127.0.0.1:1002", service="http://127.0.0.1:1001", port=1001, other_port=1002)
    with pytest.raises(wire.RefusedError, match=r"does not allow that host|not a web address"):
        addresses.read(name, Phone(url).subscription if name == "push" else url)


def test_a_star_stands_only_for_names_below_its_own(settings):
    settings.CALLOUT_HOSTS = {"webhook": [("https", "*.hooks.test", 443)]}
    assert wire.allowed("webhook", "https://A.b.Hooks.test:443/x").host == "a.b.hooks.test"
    for host in ("hooks.test", "myhooks.test", "a.hooks.test.other.test", "a.hooks.test:8443", "a.hooks.test:0"):
        with pytest.raises(wire.RefusedError):
            wire.allowed("webhook", f"https://{host}/")


@pytest.mark.parametrize("name", ["webhook", "slack", "push"])
def test_a_host_that_is_no_longer_listed_gets_nothing(name, service, other, people, settings):
    settings.CALLOUT_HOSTS[name], url = [other.host], f"{other.url}/services/T/B/c"
    to = standin.destination(people.owner.user, name, Phone(url).subscription if name == "push" else url)
    settings.CALLOUT_HOSTS |= {name: [service.host], "teams": [other.host]}
    assert (call(to).cause, other.received) == ("This installation does not allow that host for this service.", [])
    del settings.CALLOUT_HOSTS[name]
    assert call(to, key="order 2").cause == "This installation no longer allows that service."


@pytest.mark.parametrize("status", [301, 302, 307, 308])
@pytest.mark.parametrize("name", ["webhook", "push"])
def test_a_redirect_is_not_followed(name, status, service, other, people):
    service.statuses, service.answer_headers = [status], {"Location": other.url}
    text = Phone(service.url).subscription if name == "push" else f"{service.url}/?redirect=yes"
    delivery = call(standin.destination(people.owner.user, name, text))
    assert (delivery.state, other.received) == ("failed", [])
    assert "redirect" in delivery.cause


def test_only_the_installers_own_proxy_is_used(hook, service, other, settings, monkeypatch):
    for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
        monkeypatch.setenv(name, other.url)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    assert (call(hook).state, len(service.received), other.received) == ("sent", 1, [])
    settings.CALLOUT_PROXY = other.url
    call(hook, key="order 2")
    assert other.received[0].path.startswith(f"{service.url}/hook/")


def test_an_untrusted_certificate_gets_nothing(authority, people, settings):
    with standin.running(authority.server_context()) as server:
        settings.CALLOUT_HOSTS = {"webhook": [server.host]}
        delivery = call(standin.destination(people.owner.user, "webhook", f"{server.url}/?verify=no"))
    assert (delivery.cause, delivery.may_repeat, server.received) == (
        "The service's certificate is not trusted.",
        False,
        [],
    )


@pytest.fixture
def read(monkeypatch):
    def with_only(**given):
        for name in ("CALLOUT_SERVICES", "CALLOUT_HOSTS", "CALLOUT_PROXY", "SMS_URL"):
            monkeypatch.setenv(name, given.get(name, ""))
        return callouts.settings()

    return with_only


def test_nothing_is_allowed_until_it_is_listed_and_listed_hosts_replace_the_usual_ones(read):
    assert read()["CALLOUT_HOSTS"] == {}
    given = read(CALLOUT_SERVICES="Slack, webhook", CALLOUT_HOSTS="slack=*.chat.test webhook=http://panel.test:81")
    assert given["CALLOUT_HOSTS"] == {"slack": [("https", "*.chat.test", 443)], "webhook": [("http", "panel.test", 81)]}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"CALLOUT_SERVICES": "pigeon"}, "has 'pigeon'"),
        ({"CALLOUT_SERVICES": "webhook"}, "CALLOUT_HOSTS needs one"),
        ({"CALLOUT_HOSTS": "webhook=panel.test"}, "a service in CALLOUT_SERVICES"),
        *(
            ({"CALLOUT_SERVICES": "webhook", "CALLOUT_HOSTS": f"webhook={host}"}, "with no path")
            for host in ("*", "*.test", "panel.test/secret", "panel.test:70000", "")
        ),
        ({"CALLOUT_SERVICES": "sms", "SMS_URL": "twilio://secret"}, "need SMS_URL"),
        ({"CALLOUT_PROXY": "http://me:secret@proxy.test:1"}, "with no password"),
    ],
)
def test_a_setting_that_cannot_be_used_stops_the_start(given, words, read):
    with pytest.raises(SystemExit, match=words) as stopped:
        read(**given)
    assert "secret" not in str(stopped.value)
