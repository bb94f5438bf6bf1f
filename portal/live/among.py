"""A filter for the hub's long lists of sessions."""

import json
from collections.abc import Iterable
from typing import Any

from django.db.models import BooleanField, Func, IntegerField


class Among(Func):
    """A condition like `__in`, for any number of integers or texts, which it passes as one parameter."""

    output_field = BooleanField()

    def __init__(self, field: str, values: Iterable[int] | Iterable[str]) -> None:
        super().__init__(field)
        self.values = list(values)

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **context: Any) -> Any:
        (field,) = self.get_source_expressions()
        column, listed = compiler.compile(field)[0], json.dumps(self.values)
        if connection.vendor == "sqlite":
            return f"{column} IN (SELECT value FROM json_each(%s))", [listed]
        kind = "bigint" if isinstance(field.output_field, IntegerField) else "text"
        return f"{column} = ANY(ARRAY(SELECT json_array_elements_text(%s::json)::{kind}))", [listed]
