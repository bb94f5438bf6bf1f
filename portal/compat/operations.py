"""The decorators of the apps' `openapi` modules. Each attribute is the id of an operation in the OpenAPI document."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema

from portal.site.api_index import document


def __getattr__(operation_id: str) -> Callable[[Any], Any]:
    if operation_id.startswith("_"):
        raise AttributeError(operation_id)

    def decorator(f: Any) -> Any:
        operations = (each for methods in document()["paths"].values() for each in methods.values())
        return extend_schema(operation=next(each for each in operations if each["operationId"] == operation_id))(f)

    return decorator
