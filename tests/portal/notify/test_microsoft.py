"""Email through a stand-in for Microsoft's token endpoint and Graph's sendMail, as their references describe them."""

import json
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl

import pytest

from portal.config import email_url
from portal.jobs import queue
from portal.jobs.models import Job
from portal.notify.models import UndeliveredEmail
from tests.support import make, tls


class Microsoft(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        if self.path == "/the-tenant/oauth2/v2.0/token":
            scope = f"https://{self.server.host}/.default"
            expected = {
                "grant_type": "client_credentials",
                "client_id": "app",
                "client_secret": "s~3/t",
                "scope": scope,
            }
            if dict(parse_qsl(body)) != expected:
                return self.reply(401, {"error": "invalid_client", "error_description": "AADSTS7000215: Wrong secret"})
            return self.reply(200, {"token_type": "Bearer", "expires_in": 3599, "access_token": "granted"})
        if (self.path, self.headers["Authorization"]) != ("/v1.0/users/portal@example.test/sendMail", "Bearer granted"):
            return self.reply(404, {"error": {"code": "ErrorInvalidUser"}})
        if self.server.refusal:
            return self.reply(self.server.refusal, {"error": {"code": "TheReason"}})
        self.server.sent.append(json.loads(body))
        return self.reply(202)

    def reply(self, status, body=None):
        content = json.dumps(body).encode() if body else b""
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def microsoft(authority, use, settings, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", authority.path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with tls.serving(HTTPServer(("127.0.0.1", 0), Microsoft), authority) as server:
        server.host, server.sent, server.refusal = f"127.0.0.1:{server.server_port}", [], None
        use(f"microsoft365://app:s~3%2Ft@the-tenant?login={server.host}&graph={server.host}")
        settings.DEFAULT_FROM_EMAIL = "Touchline <portal@example.test>"
        yield server


def test_an_email_goes_with_a_token_and_leaves_no_copy_in_the_mailbox(microsoft, write):
    write()
    (sent,) = microsoft.sent
    message = sent["message"]
    assert (message["subject"], sent["saveToSentItems"]) == ("Limit Level 1", False)
    assert message["toRecipients"] == [{"emailAddress": {"address": "owner@example.test"}}]
    assert message["body"]["content"].startswith("Stay at or below 40 MW, Åsa.")
    assert not Job.objects.exists()


@pytest.mark.parametrize("status", [400, 403])
def test_a_refusal_is_given_up(microsoft, write, status):
    microsoft.refusal = status
    write()
    assert ("TheReason" in UndeliveredEmail.objects.get().cause, Job.objects.count()) == (True, 0)


def test_a_wrong_secret_is_given_up_with_microsofts_reason(microsoft, write, settings):
    settings.EMAIL_HOST_PASSWORD = "expired"
    write()
    assert "AADSTS7000215" in UndeliveredEmail.objects.get().cause


@pytest.mark.parametrize("status", [429, 503])
def test_throttling_and_outages_are_tried_again(microsoft, write, status):
    microsoft.refusal = status
    write()
    microsoft.refusal = None
    queue.run_due(lambda: make.NOW + timedelta(seconds=5))
    assert (len(microsoft.sent), UndeliveredEmail.objects.count()) == (1, 0)


def test_microsofts_own_hosts_are_the_default(tmp_path):
    found = email_url.settings("microsoft365://app:secret@the-tenant", tmp_path)
    assert found["EMAIL_TOKEN_URL"] == "https://login.microsoftonline.com/the-tenant/oauth2/v2.0/token"
    assert found["EMAIL_GRAPH_URL"] == "https://graph.microsoft.com"


@pytest.mark.parametrize("rest", ["tenant", "app@tenant", "app:secret@", "a:s@t?grahp=x", "a:s@t?graph=http://x"])
def test_a_url_that_lacks_a_part_stops_the_start(rest, tmp_path):
    with pytest.raises(SystemExit, match="client-id:client-secret@tenant-id"):
        email_url.settings(f"microsoft365://{rest}", tmp_path)


def test_the_sending_mailbox_must_be_named():
    with pytest.raises(SystemExit, match="EMAIL_FROM must be"):
        email_url.sender("microsoft365://app:secret@tenant", "")
