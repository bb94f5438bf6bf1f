"""What a caller is told while the database is away or busy, or the disk is full."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template import loader
from django.utils.deprecation import MiddlewareMixin
from django.views import defaults

from portal.config import disk, turns

RETRY_SECONDS = 5
BUSY = "The portal is busy with a long write, so nothing was stored. Send this again shortly."
_AWAY = "The database is not answering. Send this again shortly: data that was stored already is not doubled."


class RefusalMiddleware(MiddlewareMixin):
    """Answers for a view that met a busy database or a full disk. Neither is a fault that needs a traceback."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return _refusal(request, error)


def server_error(request: HttpRequest) -> HttpResponse:
    """Answer as Django's handler500, so that a feed can tell "try again" from "this will never work"."""
    if refusal := _refusal(request, sys.exception()):
        return refusal
    if isinstance(sys.exception(), OperationalError | InterfaceError):
        return try_again(request.path)
    return defaults.server_error(request)


def try_again(path: str, cause: str = "") -> HttpResponse:
    """Return a 503. With no cause, it says that the database is away."""
    headers = {"Retry-After": str(RETRY_SECONDS)}
    if path.startswith("/api/v1/"):
        return JsonResponse({"detail": cause or _AWAY, "problems": []}, status=503, headers=headers)
    # The page is rendered with no request, since the signed-in user may be impossible to look up.
    return HttpResponse(loader.render_to_string("503.html", {"cause": cause}), status=503, headers=headers)


def _refusal(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    cause = disk.FULL if disk.is_cause(error) else BUSY if turns.is_busy(error) else ""
    return try_again(request.path, cause) if cause else None
