"""The JSON Schema shorthand that described routes before the serializers did."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from drf_spectacular.utils import OpenApiParameter, extend_schema

Shape = dict[str, Any]
F = TypeVar("F", bound=Callable[..., Any])

TEXT: Shape = {"type": "string"}
WHOLE: Shape = {"type": "integer"}
FLAG: Shape = {"type": "boolean"}
ANY: Shape = {"type": "object", "additionalProperties": True}
TIME = TEXT | {"format": "date-time"}
DAY = TEXT | {"format": "date"}
MONTH = TEXT | {"pattern": r"^\d{4}-\d\d$"}
DECIMAL = TEXT | {"pattern": r"^-?\d+(\.\d+)?$"}
ZIP = {(200, "application/zip"): TEXT | {"format": "binary"}}
BYTES = TEXT | {"format": "binary"}
FILE = {(200, "application/octet-stream"): BYTES}
DAYS = {"first": DAY, "last": DAY}
OWNED = {"customer": TEXT, "resource": TEXT}


def maybe(of: Shape) -> Shape:
    return of | {"type": [of["type"], "null"]}


def many(of: Shape) -> Shape:
    return {"type": "array", "items": of}


def one_of(values: Iterable[object]) -> Shape:
    return TEXT | {"enum": list(map(str, values))}


def shape(*parts: Mapping[str, Shape], **fields: Shape) -> Shape:
    every = {name: each for part in (*parts, fields) for name, each in part.items()}
    return {"type": "object", "properties": every, "required": list(every)}


def each(of: Shape, names: str) -> dict[str, Shape]:
    return dict.fromkeys(names.split(), of)


def paged(row: Shape, *parts: Mapping[str, Shape], **more: Shape) -> Shape:
    return shape(*parts, count=WHOLE, next=maybe(TEXT), previous=maybe(TEXT), results=many(row), **more)


ERROR = shape(detail=TEXT, problems=many(shape(file=TEXT, cause=TEXT, row=maybe(WHOLE), column=maybe(TEXT))))


def describe(
    name: str,
    summary: str,
    gives: Mapping[Any, Any],
    query: Mapping[str, Shape] | None = None,
    *,
    needs: Iterable[str] = (),
    body: Mapping[str, Shape] | None = None,
    path: Mapping[str, Shape] | None = None,
) -> Callable[[F], F]:
    """`gives` is the shape of a 200, or the shapes by status. `needs` names the required parts of the query."""
    query = {**(query or {}), **({"page": WHOLE | {"minimum": 1}} if "next" in gives.get("properties", ()) else {})}
    responses = {200: gives} if "type" in gives else dict(gives)
    return extend_schema(
        operation_id=name,
        summary=summary,
        parameters=[
            *(OpenApiParameter(key, of, required=key in needs) for key, of in query.items()),
            *(OpenApiParameter(key, of, OpenApiParameter.PATH) for key, of in (path or {}).items()),
        ],
        request=body and dict(body),
        responses=responses | {status: {"$ref": "#/components/schemas/Error"} for status in ("4XX", "503")},
    )
