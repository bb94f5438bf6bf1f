"""The log's two formats. Both name the request, and both leave out whatever could be a secret."""

import json
import logging
import re
from datetime import UTC, datetime
from typing import Any

from django.conf import settings
from django.http import HttpRequest

from portal.config import tracing

HIDDEN = "[hidden]"
_SECRETS = [
    (re.compile(r"(://[^\s/:@]*:)[^\s/]*@"), rf"\1{HIDDEN}@"),  # a password in a URL
    (re.compile(r"(https?://[^\s/?#'\"]+)[/?#][^\s'\"]+"), rf"\1/{HIDDEN}"),  # a link, which may let its holder in
    (re.compile(r"\btl_[\w-]{20,}"), HIDDEN),  # an API token
    (re.compile(r"(?i)\b(bearer )[\w.~+/=-]{16,}"), rf"\1{HIDDEN}"),
    (re.compile(r"(?i)((?:password|secret|token|code)=)[^\s&'\"]+"), rf"\1{HIDDEN}"),
]


def scrubbed(text: str) -> str:
    known = settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS, settings.METRICS_TOKEN, settings.EMAIL_HOST_PASSWORD
    for secret in known:
        if len(secret) >= 8:  # hiding a shorter one would garble ordinary words, and so give it away
            text = text.replace(str(secret), HIDDEN)
    for pattern, replacement in _SECRETS:
        text = pattern.sub(replacement, text)
    return text


def route_of(request: HttpRequest) -> str:
    """Return the route's pattern, such as /charges/<int:pk>/. The path itself may be an invitation or a reset link."""
    return f"/{request.resolver_match.route}" if request.resolver_match else "(no route)"


class _Formatter(logging.Formatter):
    def fields(self, record: logging.LogRecord) -> dict[str, Any]:
        request = getattr(record, "request", None)  # Django's own lines have it, and quote its path

        def clean(text: str) -> str:
            if isinstance(request, HttpRequest) and len(request.path) > 1:
                for path in (request.path, request.path.encode("unicode_escape").decode()):
                    text = text.replace(path, route_of(request))
            return scrubbed(text)

        found = {
            "message": clean(record.getMessage()),
            "request_id": tracing.request_id.get() or getattr(request, "request_id", ""),
            "job": tracing.job.get(),
            **getattr(record, "fields", {}),
            "exception": clean(self.formatException(record.exc_info)) if record.exc_info else "",
        }
        return {name: value for name, value in found.items() if value not in ("", None)}


class Json(_Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        head = {"time": time, "level": record.levelname.lower(), "logger": record.name, "pid": record.process}
        return json.dumps(head | self.fields(record))


class Plain(_Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = self.fields(record)
        # A line break in users' text must not pass for the start of another entry.
        message = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", fields.get("message", ""))
        request = f" (request {fields['request_id']})" if "request_id" in fields else ""
        line = f"{self.formatTime(record)} {record.levelname} {record.name}: {message}{request}"
        return "\n  ".join([line, *fields.get("exception", "").splitlines()])
