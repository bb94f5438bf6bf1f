"""A live page's frame, and the route that serves it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from portal.accounts import gate
from portal.accounts.models import User

Parts = dict[str, Any]
# A builder takes the viewer, the time and the route's arguments, and raises Http404 to refuse the viewer. Viewers of
# one `audience` share a frame, so it must hold nothing that is one user's own.
Builder = Callable[..., Parts]
RENEW_EVERY = timedelta(hours=1)


@dataclass(frozen=True, slots=True)
class Own:
    """A frame's costly parts, which are its audience's own, and how to build the cheap parts that frames share."""

    parts: Parts
    topics: frozenset[str] | None = None  # the beats that can change the parts. None: any
    # This takes the time. Equal ones are built once for all viewers, before other work, at each beat of the area.
    common: Callable[[datetime], Parts] | None = None
    common_now: Callable[[], Parts] = dict  # the same, from what was read for the parts


class Layered:
    """A frame builder made from a function that returns an Own."""

    def __init__(self, own: Callable[..., Own]) -> None:
        self.own = own

    def __call__(self, *args: Any, **arguments: Any) -> Parts:
        own = self.own(*args, **arguments)
        return own.common_now() | own.parts


def audience(user: User) -> tuple[object, ...]:
    return gate.audience(user)


def milliseconds(at: datetime) -> int:
    return int(at.timestamp() * 1000)


def build(builder: Builder, user: User, now: datetime, arguments: dict[str, Any]) -> Parts:
    return {"now": milliseconds(now), **builder(user, now, **arguments)}


def is_for_another(request: HttpRequest, user: User) -> bool:
    """Return whether the request comes from a page that was opened by someone else, who was signed in before."""
    return request.GET.get("viewer", str(user.pk)) != str(user.pk)


def route(builder: Builder) -> Callable[..., HttpResponse]:
    """Return a view that answers a poll with one frame. Under /live/, portal.live.stream streams the same URL."""

    @login_not_required  # so that an ended session is a 401, and not the sign-in page
    @require_safe
    def view(request: HttpRequest, **arguments: Any) -> HttpResponse:
        now = timezone.now()
        if not isinstance(request.user, User):
            return JsonResponse({"detail": "Sign in.", "problems": []}, status=401)
        if is_for_another(request, request.user):
            return JsonResponse({"detail": "Someone else is signed in now.", "problems": []}, status=409)
        if "wall" in request.GET and request.session.get("renewed", 0) < milliseconds(now - RENEW_EVERY):
            request.session["renewed"] = milliseconds(now)  # saving a session starts its life again
        return JsonResponse(build(builder, request.user, now, arguments))

    view.builder = builder  # type: ignore[attr-defined]
    return view
