"""How drf-spectacular learns of a route, for the OpenAPI document."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from django import forms
from drf_spectacular.extensions import OpenApiAuthenticationExtension, OpenApiSerializerFieldExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import Direction, OpenApiParameter, extend_schema, inline_serializer
from rest_framework.serializers import BooleanField, CharField, DateField, Field, IntegerField

from portal.web.api import MonthField
from portal.web.serializers import AnyOf, Choice, ErrorSerializer, Json, Month, Page

View = TypeVar("View", bound=Callable[..., Any])
AnyField = Field[Any, Any, Any, Any]
_FOR_FORMS: dict[type[forms.Field], Callable[..., AnyField]] = {
    MonthField: Month,
    forms.DateField: DateField,
    forms.BooleanField: BooleanField,
    forms.IntegerField: IntegerField,
    forms.Field: partial(CharField, allow_blank=True),
}


def describe(
    name: str,
    summary: str,
    gives: type | Mapping[Any, Any],
    form: type[forms.Form] = forms.Form,
    query: Mapping[str, AnyField] | None = None,
    *,
    body: Mapping[str, Any] | None = None,
    path: Sequence[OpenApiParameter] = (),
) -> Callable[[View], View]:
    """Describe a view's method.

    `gives` is the serializer of a 200, or the responses by status. The query's parameters are the fields of `form`,
    and `query` adds or replaces those that the form does not declare in full.
    """
    fields = {key: _parameter(field) for key, field in form.base_fields.items()} | dict(query or {})
    if isinstance(gives, type) and issubclass(gives, Page):
        fields["page"] = IntegerField(required=False, min_value=1)
    responses = dict(gives) if isinstance(gives, Mapping) else {200: gives}
    return extend_schema(
        operation_id=name,
        summary=summary,
        parameters=[inline_serializer(name, fields), *path] if fields else list(path),
        request=body and dict(body),
        responses=responses | {"4XX": ErrorSerializer, "503": ErrorSerializer},
    )


def download(*media_types: str) -> dict[Any, Any]:
    """Return the responses of a route that gives a file."""
    return {(200, each): OpenApiTypes.BINARY for each in media_types or ["application/octet-stream"]}


def _parameter(field: forms.Field) -> AnyField:
    if values := [value for value, _ in getattr(field, "choices", ()) if value]:
        return Choice(values, required=field.required)
    return next(ours for theirs, ours in _FOR_FORMS.items() if isinstance(field, theirs))(required=field.required)


class ChoiceSchema(OpenApiSerializerFieldExtension):  # type: ignore[no-untyped-call]
    target_class = Choice

    def map_serializer_field(self, auto_schema: AutoSchema, direction: Direction) -> Json:
        return {"type": "string", "enum": self.target.values + ([None] if self.target.allow_null else [])}


class AnyOfSchema(OpenApiSerializerFieldExtension):  # type: ignore[no-untyped-call]
    target_class = AnyOf

    def map_serializer_field(self, auto_schema: AutoSchema, direction: Direction) -> Json:
        return {"anyOf": [auto_schema.resolve_serializer(each, direction).ref for each in self.target.shapes()]}


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "portal.accounts.tokens.BearerAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: object) -> Json:
        return {"type": "http", "scheme": "bearer"}
