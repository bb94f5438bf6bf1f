"""A small OpenID Connect provider on loopback. It checks the client's secret, its return address and PKCE."""

import base64
import hashlib
import json
import secrets
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import ECKey

CLIENT_ID, CLIENT_SECRET = "touchline", "the-clients-secret"


def new_key():
    return ECKey.generate_key("P-256", {"kid": "one"})


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.key = self.signing_key = new_key()
        self.claims, self.answer, self.asked = {"sub": "person-1"}, {}, {}

    def authorize(self, address):
        """Where it sends a browser that came to that address."""
        asked, code = dict(parse_qsl(urlsplit(address).query)), secrets.token_hex(8)
        assert (asked["response_type"], asked["code_challenge_method"]) == ("code", "S256")
        self.asked[code] = asked
        return f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"

    def token(self, form, authorization):
        asked, now = self.asked.pop(form["code"], {}), int(time.time())
        challenge = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).decode()[:-1]
        client = base64.b64encode(f"{CLIENT_ID}:{CLIENT_SECRET}".encode()).decode()
        expected = asked.get("code_challenge"), asked.get("redirect_uri"), f"Basic {client}"
        if (challenge, form["redirect_uri"], authorization) != expected:
            return {"error": "invalid_grant"}
        claims = {"iss": self.issuer, "aud": CLIENT_ID, "iat": now, "exp": now + 300, "nonce": asked["nonce"]}
        signed = jwt.encode({"alg": "ES256", "kid": "one"}, claims | self.claims, self.signing_key)
        return {"access_token": "unused", "token_type": "Bearer"} | (self.answer or {"id_token": signed})


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer = self.server.issuer
        if self.path.startswith("/authorize"):
            return self.reply({}, 302, Location=self.server.authorize(self.path))
        if self.path == "/keys":
            return self.reply({"keys": [self.server.key.as_dict(private=False)]})
        ends = {"authorization_endpoint": "authorize", "token_endpoint": "token", "jwks_uri": "keys"}
        about = {"issuer": issuer, "id_token_signing_alg_values_supported": ["ES256"]}
        return self.reply(about | {name: f"{issuer}/{path}" for name, path in ends.items()})

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        answer = self.server.token(form, self.headers["Authorization"])
        self.reply(answer, 400 if "error" in answer else 200)

    def reply(self, body, status=200, **headers):
        self.send_response(status)
        for name, value in ({"Content-Type": "application/json"} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *arguments):
        pass


@contextmanager
def running():
    with Provider() as provider:
        threading.Thread(target=provider.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield provider
        finally:
            provider.shutdown()
