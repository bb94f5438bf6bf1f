"""Refusing an upload that is too large, or has no room, before it is read."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from portal.config import disk
from portal.web import outage

V = TypeVar("V", bound=Callable[..., Any])
ROOM = 3 << 20  # for a form's text and its framing


def limited(most_bytes: int) -> Callable[[V], V]:
    """Mark a view as taking files of up to that many bytes in all. The view still checks each file."""

    def mark(view: V) -> V:
        vars(view)["most_bytes"] = most_bytes
        return view

    return mark


class LimitMiddleware(MiddlewareMixin):
    """The limit on a request's size. It must come before the CSRF check, which reads the whole form."""

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *args: Any) -> HttpResponse | None:
        most, length = getattr(view, "most_bytes", None), request.headers.get("Content-Length", "")
        if most is None and request.content_type == "multipart/form-data" and not getattr(view, "csrf_exempt", False):
            most = ROOM  # Django would write a file of any size to disk, even for a page that takes none
        if most is not None and length.isdecimal() and int(length[:20]) > most + ROOM:
            return render(request, "413.html", {"megabytes": most >> 20}, status=413)
        if hasattr(view, "most_bytes") and request.content_type == "multipart/form-data" and length.isdecimal():
            return None if disk.has_room(int(length[:20])) else outage.try_again(request.path, disk.FULL)
        return None
