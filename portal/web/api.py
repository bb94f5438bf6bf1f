"""What the API's routes share: the one error shape, filters, pages, and files in and out."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any

from django.db.models import Q
from django.forms import ChoiceField, DateField, Form
from django.http import Http404
from django.http.response import HttpResponseBase
from rest_framework.exceptions import APIException, MethodNotAllowed, NotFound, ParseError
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import exception_handler

from portal.files import archives
from portal.files.errors import InputError
from portal.web.forms import DayField
from portal.web.serializers import Json as Json
from portal.web.serializers import Output, Page


class Gone(APIException):
    status_code = 410
    default_detail = "This has expired. It was available for one year."


class TooLarge(APIException):
    status_code = 413


class Lost(APIException):
    status_code = 503
    default_detail = "The kept file is missing or damaged. Whoever runs the portal can restore it from a backup."


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InputError):
        # A refused cell may hold a lone surrogate, which UTF-8 cannot encode.
        problems = [
            {
                key: value.encode(errors="replace").decode() if isinstance(value, str) else value
                for key, value in each.items()
                if key != "answers"
            }
            for each in map(asdict, error.problems)
        ]
        return Response({"detail": str(error), "problems": problems}, 400)
    response = exception_handler(NotFound() if isinstance(error, Http404) else error, context)
    if response is not None:
        response.data = {"detail": response.data["detail"], "problems": []}
    return response


def check(form: Form) -> None:
    if not form.is_valid():
        raise ParseError(
            " ".join(f"{name}: {errors[0]}".removeprefix("__all__: ") for name, errors in form.errors.items())
        )


def checked(form: Form) -> Json:
    check(form)
    return form.cleaned_data


def choice(values: Iterable[object]) -> ChoiceField:
    return ChoiceField(required=False, choices=[(str(value), str(value)) for value in values])


def matching(form: Form, /, **lookups: str) -> Q:
    """Return the filter in which each lookup equals its field's value. Fields that were left blank are skipped."""
    given = checked(form)
    return Q(**{lookup: given[name] for name, lookup in lookups.items() if given[name] not in (None, "")})


class MonthField(DateField):
    input_formats = ["%Y-%m"]

    def validate(self, value: Any) -> None:
        DayField(required=self.required).validate(value)


def respond(request: Request, serializer: type[Output], instance: object) -> Response:
    return Response(serializer(instance, context={"viewer": request.user}).data)


class Listing(GenericAPIView[Any]):
    def respond(
        self, serializer: type[Page], rows: Any, prepare: Callable[[Any], Iterable[Any]] = list, **of_all_pages: object
    ) -> Response:
        """Answer with the page of rows that was asked for. `prepare` turns that page into what the serializer reads."""
        page = self.get_paginated_response(list(prepare(self.paginate_queryset(rows)))).data
        return respond(self.request, serializer, page | of_all_pages)

    def page(self, rows: Any, as_json: Callable[[Any], Json] = dict, **of_all_pages: object) -> Response:
        response = self.get_paginated_response([as_json(row) for row in self.paginate_queryset(rows) or ()])
        response.data |= of_all_pages
        return response


class FileView(GenericAPIView[Any]):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # a client may accept only the file's type

    def as_on_page(self, view: Callable[..., HttpResponseBase], *arguments: object) -> HttpResponseBase:
        """Return a page's download, with the same checks and audit entry. A refusal becomes an API error."""
        response = view(self.request, *arguments)
        if refusal := {405: MethodNotAllowed("HEAD"), 410: Gone(), 503: Lost()}.get(response.status_code):
            raise refusal
        return response


def body(request: Request, most: int, most_unpacked: int, advice: str) -> bytes:
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length[:20]) > most:
        raise TooLarge(f"A post may be at most {most >> 20} MB. {advice}")
    data: bytes = request.stream.read(most) if request.stream else b""
    if archives.is_over(data, most_unpacked):
        raise TooLarge(f"Unpacked, a post may be at most {most_unpacked >> 20} MB. {advice}")
    return data
