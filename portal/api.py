"""The API's one error shape."""

from dataclasses import asdict
from typing import Any

from django.forms import Form
from django.http import Http404
from rest_framework.exceptions import NotFound, ParseError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from portal.files.errors import InputError


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InputError):
        # A refused cell may hold a lone surrogate, which UTF-8 cannot encode.
        problems = [
            {
                key: value.encode(errors="replace").decode() if isinstance(value, str) else value
                for key, value in each.items()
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
