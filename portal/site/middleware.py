"""Keeping each side's routes from the other side's installations."""

from collections.abc import Callable
from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.utils.deprecation import MiddlewareMixin

from portal.accounts import installation
from portal.site import api_index


class SideMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *args: Any) -> HttpResponseBase | None:
        if not installation.is_absent(view):
            return None
        if request.path.startswith("/api/"):
            return api_index.Unknown.as_view()(request)
        raise Http404
