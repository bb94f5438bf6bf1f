"""Long work on SQLite, done on a private copy of the database so that the real one stays free for live work.

Triggers in the copy note each row that the work touches, and what it held before. One short transaction then carries
those rows over, so readers see all of the work or none. Only live work may write meanwhile, which turns.py sees to.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeVar

from django.conf import settings
from django.db import IntegrityError, connection, connections, transaction

T = TypeVar("T")
# A draft's new rows are numbered from this far ahead, which leaves ids for the rows that are added meanwhile.
# Each clash is followed by a try with the next gap.
GAPS = (10_000, 100_000, 1_000_000)
_KEYS = """
    SELECT t.name, c.name, t.sql LIKE '%AUTOINCREMENT%' FROM sqlite_master t, pragma_table_info(t.name) c
    WHERE t.type = 'table' AND c.pk
"""
_NOTE = """
    CREATE TABLE "was {table}" AS SELECT * FROM "{table}" LIMIT 0;
    CREATE TABLE "touched {table}" AS SELECT "{key}" AS id FROM "{table}" LIMIT 0;
    CREATE INDEX "by id {table}" ON "touched {table}" (id);
    CREATE TRIGGER "INSERT {table}" AFTER INSERT ON "{table}"
    BEGIN INSERT INTO "touched {table}" VALUES (NEW."{key}"); END;
"""
_NOTE_CHANGE = """
    CREATE TRIGGER "{verb} {table}" BEFORE {verb} ON "{table}"
    WHEN NOT EXISTS (SELECT 1 FROM "touched {table}" WHERE id = OLD."{key}") BEGIN
        INSERT INTO "was {table}" SELECT * FROM "{table}" WHERE "{key}" = OLD."{key}";
        INSERT INTO "touched {table}" VALUES (OLD."{key}");
    END;
"""
_SKIP_IDS = """
    INSERT INTO sqlite_sequence SELECT '{table}', 0 WHERE '{table}' NOT IN (SELECT name FROM sqlite_sequence);
    UPDATE sqlite_sequence SET seq = seq + {gap} WHERE name = '{table}';
"""
_REPLACED = 'FROM main."{table}" WHERE "{key}" IN (SELECT "{key}" FROM draft."was {table}")'
_CHANGED_SINCE = f'SELECT * FROM draft."was {{table}}" EXCEPT SELECT * {_REPLACED}'
_CARRY = """
    INSERT INTO main."{table}" SELECT * FROM draft."{table}" WHERE "{key}" IN (SELECT id FROM draft."touched {table}")
"""


class ClashError(Exception):
    """A row that the work changed or added was also changed or added in the real database. Nothing was stored."""


def run(do: Callable[[], T]) -> T:
    """Do the work on a draft, and store what it changed. Raises ClashError if it clashes at every try."""
    for gap in GAPS[:-1]:
        try:
            return _try(do, gap)
        except ClashError:
            continue
    return _try(do, GAPS[-1])


def is_draft(database: Any) -> bool:
    return bool(database.settings_dict["NAME"] == _path())


def _path() -> Path:
    return settings.HOME / "draft.sqlite3"


def _try(do: Callable[[], T], gap: int) -> T:
    _remove()  # what a killed process left
    try:
        keys = _copy(gap)
        with _in_draft() as draft, transaction.atomic():
            result = do()
            if transaction.get_rollback():
                return result
            hooks, draft.run_on_commit = draft.run_on_commit, []
        _carry_over(keys)
    finally:
        _remove()
    for _, hook, robust in hooks:
        transaction.on_commit(hook, robust=robust)
    return result


def _copy(gap: int) -> dict[str, str]:
    """Make the draft, and return the name of each table's primary key."""
    with connection.wrap_database_errors, closing(sqlite3.connect(_path())) as copy:
        copy.execute("PRAGMA synchronous=OFF")
        connection.connection.backup(copy)
        copy.execute("PRAGMA journal_mode=MEMORY")
        keys, script = {}, ""
        for table, key, is_numbered in copy.execute(_KEYS).fetchall():
            keys[table] = key
            script += (_NOTE + _SKIP_IDS * is_numbered).format(table=table, key=key, gap=gap)
            script += "".join(_NOTE_CHANGE.format(table=table, key=key, verb=verb) for verb in ("UPDATE", "DELETE"))
        copy.executescript(f"BEGIN; {script} COMMIT;")
    return keys


@contextmanager
def _in_draft() -> Iterator[Any]:
    """Point this thread's models at the draft."""
    real = connections["default"]
    connections["default"] = draft = real.copy()
    draft.settings_dict["NAME"] = _path()
    draft.settings_dict["OPTIONS"]["init_command"] = "PRAGMA synchronous=OFF; PRAGMA journal_mode=MEMORY"
    try:
        yield draft
    finally:
        connections["default"] = real
        draft.close()


def _carry_over(keys: dict[str, str]) -> None:
    with connection.cursor() as cursor:
        cursor.execute("ATTACH %s AS draft", [str(_path())])
        try:
            touched = [
                {"table": table, "key": key}
                for table, key in keys.items()
                if cursor.execute(f'SELECT 1 FROM draft."touched {table}" LIMIT 1').fetchall()
            ]
            with transaction.atomic():
                for names in touched:
                    if cursor.execute(_CHANGED_SINCE.format(**names)).fetchall():
                        raise ClashError
                    cursor.execute(f"DELETE {_REPLACED}".format(**names))
                    cursor.execute(_CARRY.format(**names))
        except IntegrityError as error:
            raise ClashError from error
        finally:
            cursor.execute("DETACH draft")


def _remove() -> None:
    for each in settings.HOME.glob(f"{_path().name}*"):
        each.unlink()
