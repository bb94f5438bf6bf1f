"""Keeping a session alive while a person uses it, and the browser's policies that Django does not set."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from portal.config import turns
from portal.signin import sessions
from portal.web.middleware import View

_POLICIES = {
    "Permissions-Policy": "camera=(), geolocation=(), microphone=(), payment=()",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class ExpiryMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *args: Any) -> None:
        session, now = sessions.of(request), timezone.now()
        if hasattr(view, "builder") or SESSION_KEY not in session:  # a live page's poll is no sign of a person
            return
        if "started" not in session:  # it is from a release whose sessions kept no times
            session.begin(request, now)
        if now >= session.ends_at:
            # Only a wall display's row outlasts this. Whoever walks up to it gets the display and nothing more.
            if not (request.resolver_match and request.resolver_match.url_name in settings.WALL_ROUTES):
                request.user = AnonymousUser()
        elif request.headers.get("Sec-Fetch-Mode", "navigate") == "navigate":  # a script's fetch is no sign of a person
            session.note_activity(request, now)


def signing_in_is_live(get_response: View) -> View:
    """Let an operator sign in during a long write. Somebody who has not signed in can change no record."""

    def middleware(request: HttpRequest) -> HttpResponse:
        signs_in = not request.path.startswith("/api/") and SESSION_KEY not in request.session
        with turns.live() if signs_in else nullcontext():
            return get_response(request)

    return middleware


def browser_policies(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        for name, value in _POLICIES.items():
            response.headers.setdefault(name, value)
        return response

    return middleware
