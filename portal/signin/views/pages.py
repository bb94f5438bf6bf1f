"""What the sign-in pages share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from portal.signin.throttle import ThrottledError

form_page = require_http_methods(["GET", "HEAD", "POST"])


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        form.add_error(None, error)
    except ThrottledError as error:
        form.add_error(None, ValidationError(str(error), "throttled", {"seconds": error.seconds}))


def show(request: HttpRequest, template: str, form: forms.BaseForm, refused: int = 400, **context: Any) -> HttpResponse:
    context |= {"form": form, "provider": settings.OIDC and settings.OIDC["name"]}
    response = render(request, template, context, status=refused if form.errors else 200)
    for error in form.non_field_errors().as_data():
        if error.code == "throttled" and error.params:
            response.status_code, response["Retry-After"] = 429, error.params["seconds"]
    return response
