"""Retired short cuts for reading many rows."""

from collections.abc import Sequence
from typing import Any, TypeVar

from django.db.models import BigIntegerField, BooleanField, Func, Model, QuerySet

from portal.core import clock
from portal.live.among import Among as Among

Row = TypeVar("Row", bound=Model)


def of(values: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    return list(values)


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
