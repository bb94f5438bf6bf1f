"""A column's values as JSON, the same from either database. Format 1 fixes these forms."""

import base64
import json
from collections.abc import Callable
from typing import Any

from django.db import connection, models
from django.db.models.functions import Cast

Convert = Callable[[Any], Any]
_AS_TEXT = (models.DateField, models.TimeField, models.DecimalField, models.DurationField, models.UUIDField)


def selected(field: "models.Field[Any, Any]") -> str | Cast:
    # JSON is read as text, because Django gives None for both SQL's null and JSON's.
    return Cast(field.attname, models.TextField()) if isinstance(field, models.JSONField) else field.attname


def encoder(field: "models.Field[Any, Any]") -> Convert:
    """Return the function that encodes the field's values, other than null."""
    field = _stored_as(field)
    if isinstance(field, models.BinaryField):
        return lambda value: base64.b64encode(value).decode()
    if isinstance(field, models.JSONField):
        return lambda text: json.dumps(json.loads(text))  # as Django writes it, since SQLite compares the text
    return str if isinstance(field, _AS_TEXT) else _same


def decoder(field: "models.Field[Any, Any]") -> Convert:
    """Return the function that decodes the field's values into what the database's driver takes."""
    field = _stored_as(field)
    if isinstance(field, models.BinaryField):
        return base64.b64decode
    if isinstance(field, _AS_TEXT):
        return lambda text: field.get_db_prep_save(field.to_python(text), connection)
    return _same


def _stored_as(field: "models.Field[Any, Any]") -> "models.Field[Any, Any]":
    return _stored_as(field.target_field) if isinstance(field, models.ForeignKey) else field


def _same(value: Any) -> Any:
    return value
