"""Sending a file, with its entry in the audit trail."""

import hashlib

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from portal.audit import trail


def send(
    request: HttpRequest, name: str, content: bytes, content_type: str, customer_id: int | None, link: str
) -> HttpResponse:
    digest = hashlib.sha256(content).hexdigest()
    trail.downloaded(request.user, name, timezone.now(), sha256=digest, customer_id=customer_id, link=link)
    return attachment(name, content, content_type)


def attachment(name: str, content: bytes, content_type: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(content, content_type=content_type, headers=headers)
