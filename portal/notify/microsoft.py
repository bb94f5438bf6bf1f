"""Email through Microsoft 365's Graph API, signed in as an application with OAuth and no mailbox password."""

from collections.abc import Sequence
from email.utils import parseaddr
from typing import Any
from urllib.parse import quote

from authlib.integrations.requests_client import OAuth2Session
from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from requests import Response

from portal.notify.delivery import RefusedError

_TRY_LATER = (408, 429)


class EmailBackend(BaseEmailBackend):
    """A backend that sends plain text to each message's `to`, which is all that the portal writes."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        # A new token each time, because a kept one would lack a permission that has just been granted.
        with OAuth2Session(
            settings.EMAIL_HOST_USER,
            settings.EMAIL_HOST_PASSWORD,
            token_endpoint_auth_method="client_secret_post",
            scope=f"{settings.EMAIL_GRAPH_URL}/.default",
            default_timeout=settings.EMAIL_TIMEOUT,
        ) as session:
            session.register_compliance_hook("access_token_response", _accepted)
            session.fetch_token(settings.EMAIL_TOKEN_URL, grant_type="client_credentials")
            for email in email_messages:
                mailbox = quote(parseaddr(email.from_email)[1], safe="@")
                _accepted(session.post(f"{settings.EMAIL_GRAPH_URL}/v1.0/users/{mailbox}/sendMail", json=_json(email)))
        return len(email_messages)


def _json(email: EmailMessage) -> dict[str, Any]:
    message = {
        "subject": email.subject,
        "body": {"contentType": "Text", "content": email.body},
        "toRecipients": [{"emailAddress": {"address": address}} for address in email.to],
        # Graph takes only headers that begin with X-. This one does the job of Auto-Submitted.
        "internetMessageHeaders": [{"name": "X-Auto-Response-Suppress", "value": "OOF, AutoReply"}],
    }
    if message_id := email.extra_headers.get("Message-ID"):
        message["internetMessageId"] = message_id
    # A copy in Sent Items would let the mailbox's readers use other people's invitations and resets.
    return {"message": message, "saveToSentItems": False}


def _accepted(response: Response) -> Response:
    if 400 <= response.status_code <= 499 and response.status_code not in _TRY_LATER:
        raise RefusedError(f"Microsoft 365 answered {response.status_code} {response.reason}: {response.text}")
    response.raise_for_status()
    return response
