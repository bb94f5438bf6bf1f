"""The decorators of the apps' `openapi` modules."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema

from portal.site.api_index import document


def described_as(operation_id: str) -> Callable[[Any], Any]:
    """Return a decorator that describes a view as that operation of the OpenAPI document."""

    def decorator(f: Any) -> Any:
        operations = (each for methods in document()["paths"].values() for each in methods.values())
        return extend_schema(operation=next(each for each in operations if each["operationId"] == operation_id))(f)

    return decorator
