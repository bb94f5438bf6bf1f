"""The OpenAPI document, its browser, and the answer for a route that is not in it."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.records import ingest_shapes
from portal.web import openapi


def document() -> openapi.Shape:
    made: openapi.Shape = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    made["components"]["schemas"] = {"Error": openapi.ERROR}
    made["paths"] = dict(sorted((made["paths"] | ingest_shapes.paths(made["paths"])).items()))
    return made


class Document(APIView):
    @openapi.describe("schema", "This document", openapi.ANY)
    def get(self, request: Request) -> Response:
        return Response(document())


class Unknown(APIView):
    schema = None

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        raise NotFound


@require_safe
def browser(request: HttpRequest) -> HttpResponse:
    return render(request, "api.html")
