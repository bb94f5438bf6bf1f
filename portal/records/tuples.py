"""Rows as plain tuples, for reads of thousands. Django's own parsing of each time would cost more than the query."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import psycopg
from django.db import connection
from django.db.models import BigIntegerField, BooleanField, Func, IntegerField, QuerySet
from psycopg.pq import Format

from portal.core import clock

_TIME = psycopg.adapters.types["timestamptz"].oid
_COMPILED = psycopg.adapters.get_loader(_TIME, Format.TEXT)  # Django keeps its connections in UTC


def of(values: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """The rows of a `values_list` of numbers, text, times and bytes. JSON would come back as text."""
    if connection.vendor != "postgresql" or not _COMPILED:
        return list(values)
    with connection.cursor() as cursor:
        cursor.adapters.register_loader(_TIME, _COMPILED)
        cursor.execute(*values.query.sql_with_params())
        rows: list[tuple[Any, ...]] = cursor.fetchall()
    return rows


class Among(Func):
    """As `__in`, for any number of whole numbers or texts. They go as one parameter, so Django prepares just one."""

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


class Touches(Func):
    """Whether a row's span shares time with any of some spans, which are in order and apart.

    It is a binary search, as neither database would do better with hundreds of ORs than to try each on every row.
    """

    output_field = BooleanField()

    def __init__(self, start: str, stop: str, spans: Sequence[clock.Span]) -> None:
        super().__init__(start, stop)
        self.spans = spans

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        (start, _), (stop, _) = map(compiler.compile, self.get_source_expressions())
        edges = ["{" + ",".join(span[end].isoformat() for span in self.spans) + "}" for end in (0, 1)]
        return f"{stop} > (%s::timestamptz[])[width_bucket({start}, %s::timestamptz[]) + 1]", edges

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        (start, _), (stop, _) = map(compiler.compile, self.get_source_expressions())
        # In the text, because there may be more of them than SQLite takes parameters.
        text = connection.ops.adapt_datetimefield_value
        opens, closes = ([f"'{text(span[end])}'" for span in self.spans] for end in (0, 1))

        def search(first: int, last: int) -> str:
            if first == last:
                return f"{stop} > {opens[first]}"
            mid = (first + last) // 2
            return f"CASE WHEN {start} < {closes[mid]} THEN {search(first, mid)} ELSE {search(mid + 1, last)} END"

        return f"({start} < {closes[-1]} AND {search(0, len(opens) - 1)})", []


class Second(Func):
    """A time that is a whole second, as its epoch second."""

    output_field = BigIntegerField()
    template = "date_part('epoch', %(expressions)s)::bigint"

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="CAST(strftime('%%%%s', %(expressions)s) AS integer)")
