"""The outermost middleware: request ids, the access log, metrics, probes and feeds' signs of life."""

import logging
import time
import uuid

from django.conf import settings
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.urls import resolve
from django.utils import timezone
from django.utils.functional import SimpleLazyObject

from portal.accounts import installation
from portal.accounts.models import User
from portal.config import tracing, turns
from portal.ops import feeds, logs, metrics
from portal.web.middleware import View, never_cached

logger = logging.getLogger("portal.access")

PROBES = ("/healthz", "/livez", "/metrics")


def observed(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        # The id is always our own, so that no caller can file its requests under another's id.
        request_id = vars(request)["request_id"] = uuid.uuid4().hex
        started = time.perf_counter()
        with tracing.working_for(request_id):
            response = get_response(request)
            seconds = time.perf_counter() - started
            if response.status_code >= 500 or not _is_private(request):
                metrics.count(request, response, seconds)
                routine = request.path in PROBES or request.path.startswith(settings.STATIC_URL)
                level = logging.DEBUG if routine and response.status_code < 400 else logging.INFO
                _log(level, request, response, seconds)
        response["X-Request-ID"] = request_id
        return response

    return middleware


def _is_private(request: HttpRequest) -> bool:
    """Return whether this is a customer's own note, of which even the time must not reach the grid operator."""
    view = request.resolver_match and request.resolver_match.func
    return request.method == "POST" and getattr(view, "is_private", False) and not installation.is_own()


def probes(get_response: View) -> View:
    """Answer monitors before other middleware runs, as they call a process directly over HTTP with no session."""

    @never_cached
    def answer(request: HttpRequest) -> HttpResponse:
        request.resolver_match = match = resolve(request.path)
        response: HttpResponse = match.func(request)
        return response

    return lambda request: answer(request) if request.path in PROBES else get_response(request)


def feeds_heard(get_response: View) -> View:
    """Note each accepted post from a feed. A resend stores nothing, but shows that its feed is alive."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response, match = get_response(request), request.resolver_match
        posted = match and match.url_name == "api-ingest" and request.method == "POST" and response.status_code == 200
        if match and posted and (user := _known_user(request)):
            tally = getattr(response, "data", {})
            new, simulated = tally.get("added") or tally.get("corrected"), request.GET.get("simulated") == "true"
            try:
                with turns.live():
                    feeds.heard(user, match.kwargs["table"], timezone.now(), new=bool(new), simulated=simulated)
            except DatabaseError as error:  # the rows are committed, so the feed must still be told so
                logger.warning("A feed's post could not be timed: %s", error)
        return response

    return middleware


def _known_user(request: HttpRequest) -> User | None:
    """Return the user only if the request has already looked them up, because the database may be down."""
    user = vars(request).get("user")
    if type(user) is SimpleLazyObject:
        user = vars(request).get("_cached_user")
    return user if isinstance(user, User) else None


def _log(level: int, request: HttpRequest, response: HttpResponse, seconds: float) -> None:
    if logger.isEnabledFor(level):
        user, method, route = _known_user(request), metrics.method_of(request), logs.route_of(request)
        fields = {
            "method": method,
            "route": route,
            "status": response.status_code,
            "ms": round(seconds * 1000, 1),
            "user_id": user.pk if user else None,
            "address": request.META.get("REMOTE_ADDR"),
        }
        logger.log(level, "%s %s %s", method, route, response.status_code, extra={"fields": fields})
