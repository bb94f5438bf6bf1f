"""A real SMTP server on loopback. With TLS it also asks for a password."""

import email
import email.policy
from contextlib import contextmanager

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.services import free_port

USER, PASSWORD = "portal", "the-mail-password"


class Postbox:
    """Keeps what it takes in `letters`. `answers` maps MAIL, RCPT or DATA to a refusal."""

    def __init__(self):
        self.letters, self.answers, self.url = [], {}, ""

    async def handle_MAIL(self, server, session, envelope, address, options):
        envelope.mail_from = address
        return self.answers.get("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.answers.get("RCPT", "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if "DATA" not in self.answers:
            self.letters.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return self.answers.get("DATA", "250 OK")


def _check_password(server, session, envelope, mechanism, given):
    return AuthResult(success=(given.login.decode(), given.password.decode()) == (USER, PASSWORD), handled=False)


@contextmanager
def running(scheme="smtp", context=None):
    postbox, port = Postbox(), free_port()
    options = {
        "smtp": {},
        "smtp+tls": {"tls_context": context, "require_starttls": True, "auth_required": True},
        "smtps": {"ssl_context": context, "auth_require_tls": False},
    }[scheme]
    server = Controller(postbox, "127.0.0.1", port, authenticator=_check_password, server_hostname="mail", **options)
    postbox.url = f"{scheme}://{f'{USER}:{PASSWORD}@' if context else ''}127.0.0.1:{port}"
    server.start()
    try:
        yield postbox
    finally:
        server.stop()
