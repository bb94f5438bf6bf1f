"""Rows as plain tuples, for reads of thousands. Django's own parsing of each time would cost more than the query."""

from typing import Any

import psycopg
from django.db import connection
from django.db.models import BigIntegerField, Func, QuerySet
from psycopg.pq import Format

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


class Second(Func):
    """A time that is a whole second, as its epoch second."""

    output_field = BigIntegerField()
    template = "date_part('epoch', %(expressions)s)::bigint"

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="CAST(strftime('%%%%s', %(expressions)s) AS integer)")
