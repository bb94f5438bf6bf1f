"""The OpenAPI document, its browser, and the answer for a route that is not in it."""

import re
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import get_resolver, resolve
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.types import OpenApiTypes
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts import installation
from portal.records.api import documented_routes
from portal.web.schema import describe
from portal.web.serializers import Json


def document() -> Json:
    generator = SchemaGenerator(patterns=[*get_resolver().url_patterns, *documented_routes()])  # type: ignore[no-untyped-call]
    made: Json = generator.get_schema(public=True)  # type: ignore[no-untyped-call]
    return made


class Document(APIView):
    @describe("schema", "This document", {200: OpenApiTypes.OBJECT})
    def get(self, request: Request) -> Response:
        made = document()
        if installation.is_own():
            made["paths"] = {path: its for path, its in made["paths"].items() if not _is_absent(path)}
        return Response(made)


def _is_absent(path: str) -> bool:
    return installation.is_absent(resolve(re.sub(r"\{\w+\}", "1", path)).func)


class Unknown(APIView):
    schema = None

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        raise NotFound


@require_safe
def browser(request: HttpRequest) -> HttpResponse:
    return render(request, "api.html")
