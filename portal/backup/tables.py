"""Copying one table out and in. The models come from migrations, so an older release's tables need no special case."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from django.db import connection, models

from portal.backup import archive, values

Model = type[models.Model]
# A session's key signs its holder in, and restoring it would undo a later sign-out. The rest only say who
# is signed in, who has just tried to, and which processes are alive.
LEFT_EMPTY = {"django_session", "signin_visit", "signin_attempt", "ops_heartbeat"}


def fields(model: Model) -> "dict[str, models.Field[Any, Any]]":
    found = model._meta.concrete_fields
    return {str(field.column): field for field in found if field.model is model and not field.generated}


def save(model: Model, writer: archive.Writer) -> archive.Table:
    columns, table, count = fields(model), model._meta.db_table, 0
    encoders = [values.encoder(field) for field in columns.values()]
    rows = model._base_manager.order_by("pk").values_list(*map(values.selected, columns.values()))
    bulky = any(isinstance(field, models.BinaryField | models.JSONField) for field in columns.values())

    def lines() -> Iterator[bytes]:
        nonlocal count
        for row in () if table in LEFT_EMPTY else rows.iterator(chunk_size=20 if bulky else 2000):
            count += 1
            yield json.dumps(_converted(row, encoders), separators=(",", ":")).encode() + b"\n"

    writer.add(archive.table_member(table), lines())
    return archive.Table(list(columns), count, _last_id(model))


def load(model: Model, about: archive.Table, member: IO[bytes]) -> None:
    """Fill an empty table, in the caller's transaction. This only inserts, so frozen tables' triggers stay on."""
    columns, quote = fields(model), connection.ops.quote_name
    decoders = [values.decoder(columns[name]) for name in about.columns]
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, about.columns))})"
    # Rows go in batches, because Postgres's driver would buffer all that the server has not yet taken.
    while lines := member.readlines(4 * archive.CHUNK):
        rows = (_converted(json.loads(line), decoders) for line in lines)
        _insert(target, len(decoders), rows)
    if (count := model._base_manager.count()) != about.rows:
        raise ValueError(f"it has {count} rows, and should have {about.rows}")
    _resume_ids(model, about.last_id)


def _converted(row: Sequence[Any], converters: Sequence[values.Convert]) -> list[Any]:
    return [None if value is None else convert(value) for value, convert in zip(row, converters, strict=True)]


def _insert(target: str, width: int, rows: Iterable[list[Any]]) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * width)})", list(rows))


def _last_id(model: Model) -> int:
    if not (serial := model._meta.auto_field):
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            names = [connection.ops.quote_name(model._meta.db_table), serial.column]
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", names)
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        return max(cursor.fetchone()[0] or 0, model._base_manager.aggregate(top=models.Max("pk"))["top"] or 0)


def _resume_ids(model: Model, last_id: int) -> None:
    """Continue the table's ids from where they were, so that no id, link or job's key ever means two things."""
    if not (last_id and (serial := model._meta.auto_field)):
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            names = [connection.ops.quote_name(table), serial.column]
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [*names, last_id])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last_id])
