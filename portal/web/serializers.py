"""The fields and base classes of every app's serializers.

A serializer's docstring appears in the OpenAPI document, and is inherited, so the base classes have comments instead.
"""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework.serializers import CharField, Field, IntegerField, Serializer

from portal.core import units

Json = dict[str, Any]
DECIMAL_PATTERN = r"^-?\d+(\.\d+)?$"


class Extended:
    """An object with some attributes added or replaced, for a serializer to read."""

    def __init__(self, original: object, /, **attributes: object) -> None:
        vars(self).update(attributes, _original=original)

    def __getattr__(self, name: str) -> Any:
        return self._original[name] if isinstance(self._original, Mapping) else getattr(self._original, name)


class Output(Serializer[Any]):
    # Each field reads the attribute or key that its `source` names, unless `computed` gives that name a value.

    def computed(self, instance: Any, /) -> Json:
        return {}

    def to_representation(self, instance: Any) -> Json:
        computed = self.computed(instance)
        return super().to_representation(Extended(instance, **computed) if computed else instance)


class Page(Output):
    count = IntegerField()
    next = CharField(allow_null=True)
    previous = CharField(allow_null=True)


def paged(row: type[Output], **of_all_pages: Field[Any, Any, Any, Any]) -> type[Page]:
    """Return the serializer of one page of those rows. The keywords are fields that cover all pages."""
    name = row.__name__.removesuffix("Serializer")
    return type(f"{name}Page", (Page,), {"results": row(many=True), **of_all_pages})


@extend_schema_field({"type": "string", "pattern": DECIMAL_PATTERN})
class Exact(CharField):
    """A Decimal as text, with just the places that it has."""


class Megawatts(Exact):
    """Whole kW, given as MW."""

    def to_representation(self, value: Any) -> str:
        return str(units.mw(value))


@extend_schema_field({"type": "string", "pattern": r"^\d{4}-\d\d$"})
class Month(CharField):
    def to_representation(self, value: date | str) -> str:
        return f"{value:%Y-%m}"


class TextOrNull(CharField):
    """Text that is null when it is empty."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(allow_null=True, **kwargs)

    def get_attribute(self, instance: Any) -> str | None:
        return super().get_attribute(instance) or None


class Choice(CharField):
    def __init__(self, values: Iterable[object], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.values = list(map(str, values))


class AnyOf(Field[Any, Any, Any, Any]):
    """JSON that is already made, in the shape of one of the serializers that `shapes` returns."""

    def __init__(self, shapes: Callable[[], Iterable[type[Output]]], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.shapes = shapes

    def to_representation(self, value: Any) -> Any:
        return value


class ProblemSerializer(Output):
    file = CharField()
    cause = CharField()
    row = IntegerField(allow_null=True)
    column = CharField(allow_null=True)


class ErrorSerializer(Output):
    detail = CharField()
    problems = ProblemSerializer(many=True)
