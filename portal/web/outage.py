"""What a caller is told while the database is away."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template import loader
from django.views import defaults

RETRY_SECONDS = 5
_DETAIL = "The database is not answering. Send this again shortly: data that was stored already is not doubled."


def server_error(request: HttpRequest) -> HttpResponse:
    """Answer as Django's handler500, so that a feed can tell "try again" from "this will never work"."""
    if not isinstance(sys.exception(), OperationalError | InterfaceError):
        return defaults.server_error(request)
    headers = {"Retry-After": str(RETRY_SECONDS)}
    if request.path.startswith("/api/v1/"):
        return JsonResponse({"detail": _DETAIL, "problems": []}, status=503, headers=headers)
    # The page is rendered with no request, since the signed-in user cannot be looked up.
    return HttpResponse(loader.render_to_string("503.html"), status=503, headers=headers)
