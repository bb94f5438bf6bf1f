"""What each service is sent, as a stand-in on loopback sees it."""

import base64
import json
from urllib.parse import parse_qsl

import http_ece
import pytest
from apprise.plugins import pagerduty, twilio
from django.core import mail as django_mail
from py_vapid import Vapid

from portal.notify import addresses, operations, outbox, wire
from tests.portal.notify.calling import BODY, SUBJECT, Phone, call, work
from tests.support import make, standin


def test_a_webhook_gets_json_at_its_exact_address(service, people, settings):
    url = service.url.replace("://", "://panel:p%40ss@") + "/a%2Fb?key=x%20y"
    assert call(standin.destination(people.owner.user, "webhook", url)).state == "sent"
    [request], [posted] = service.received, service.posted
    assert request.path == "/a%2Fb?key=x%20y"
    assert request.headers["Authorization"] == "Basic " + base64.b64encode(b"panel:p@ss").decode()
    assert (posted["title"], posted["message"], posted["link"]) == (SUBJECT, BODY, f"{settings.PUBLIC_URL}/advisor/")


def test_slack_gets_text_that_can_mention_nobody(service, people):
    to = standin.destination(people.owner.user, "slack", f"{service.url}/services/T01/B02/abc3")
    assert call(to, subject="<!channel> A&B", body="<@U1> *low*").state == "sent"
    [card] = service.posted[0]["attachments"]
    assert service.received[0].path == "/services/T01/B02/abc3"
    assert (card["title"], card["text"].splitlines()[0]) == ("&lt;!channel&gt; A&amp;B", "&lt;@U1&gt; *low*")
    service.answer = b"<html>Sign in to the network</html>"
    assert call(to, key="order 2").state == "failed"


@pytest.mark.parametrize("start", ["", "/powerautomate/automations/direct", "/powerautomate/automations/direct/cu/12"])
def test_teams_gets_a_card_and_no_template_is_fetched(start, other, people, settings, authority, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", authority.path)
    monkeypatch.setattr(wire, "authorities", wire.authorities.__wrapped__)
    path = f"{start}/workflows/0a1b/triggers/manual/paths/invoke"
    path += "?api-version=1&sp=%2Ftriggers%2Fmanual%2Frun&sv=1.0&sig=s-_1"
    with standin.running(authority.server_context()) as teams:
        settings.CALLOUT_HOSTS = {"teams": [teams.host]}
        to = standin.destination(people.owner.user, "teams", f"{teams.url}{path}&template={other.url}/t&redirect=yes")
        assert call(to, body="[pay](there) <at>all</at>").state == "sent"
    title, text = (each["text"] for each in teams.posted[0]["attachments"][0]["content"]["body"])
    assert (teams.received[0].path, title, other.received) == (path, SUBJECT, [])
    assert text == f"[pay] (there) ‹at>all‹/at>\n\n[Open Touchline]({settings.PUBLIC_URL}/advisor/)"


def test_pagerduty_gets_one_incident_for_a_message_however_often_it_is_tried(service, people, monkeypatch):
    monkeypatch.setitem(pagerduty.PAGERDUTY_API_LOOKUP, "eu", f"{service.url}/v2/enqueue")
    service.statuses = [0, 202]
    call(standin.destination(people.owner.user, "pagerduty", "EU " + "a1" * 16))
    assert work(60).state == "sent"
    once, again = service.posted
    assert (once["routing_key"], once["payload"]["summary"], once["event_action"]) == ("a1" * 16, SUBJECT, "trigger")
    assert once["dedup_key"] == again["dedup_key"]


def test_a_text_has_the_subject_and_the_link(service, people, settings, monkeypatch):
    monkeypatch.setattr(twilio.NotifyTwilio, "notify_sms_url", service.url + "/{sid}/Messages.json")
    settings.SMS_ACCOUNT = {"account": "AC" + "0" * 32, "token": "t0ken", "sender": "+15035550100"}
    assert call(standin.destination(people.owner.user, "sms", "(503) 555-0142")).state == "sent"
    text = f"{SUBJECT}\n{settings.PUBLIC_URL}/advisor/"
    assert dict(parse_qsl(service.received[0].body.decode())) == {
        "From": "+15035550100",
        "To": "+15035550142",
        "Body": text,
    }


def test_only_the_phone_can_read_a_push_which_is_signed_with_the_key_it_subscribed_to(service, people, settings):
    phone, subscribed_to = Phone(f"{service.url}/push/1"), addresses.push_key()
    to = standin.destination(people.owner.user, "push", phone.subscription)
    settings.SECRET_KEY, settings.SECRET_KEY_FALLBACKS = "a new key", [settings.SECRET_KEY]
    assert operations.reseal() == (1, [])
    settings.SECRET_KEY_FALLBACKS = []
    assert call(to, subject="🌬" * 300, body="🌬" * 5000).state == "sent"
    [request] = service.received
    note = json.loads(http_ece.decrypt(request.body, private_key=phone.key, auth_secret=phone.auth))
    assert (note["subject"], request.headers["Urgency"]) == ("🌬" * 200, "high")
    assert len(request.body) <= 4096
    assert request.headers["Authorization"].endswith(f"k={subscribed_to}")
    assert Vapid.verify(request.headers["Authorization"])


def test_a_simulated_customers_messages_say_so_on_every_channel(hook, service, people):
    owner = people.owner.user
    owner.customer.simulated = True
    owner.customer.save()
    call(*outbox.destinations_of([owner], make.NOW)[owner.pk])
    assert [service.posted[0]["title"], django_mail.outbox[0].subject] == [f"[Simulated] {SUBJECT}"] * 2
