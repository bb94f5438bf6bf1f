"""Getting the database ready, and locks that work on both databases."""

import hashlib
import os
import zlib
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import Error, connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from filelock import FileLock, Timeout

_NOT_PERMITTED = ("42501", "3F000")  # Postgres's codes for a missing privilege, and for no schema that may be used


def prepare() -> None:
    """Create or upgrade the tables. With nothing to do, this is quick and silent, and waits for no backup."""
    if _is_ready():
        return
    with schema_lock():  # two commands may start together on a new database
        if connection.vendor == "sqlite" and not connection.in_atomic_block:
            with connection.cursor() as cursor:
                cursor.execute("PRAGMA journal_mode=WAL")  # so that pages can read while a load writes
        if not _is_ready():
            call_command("migrate", verbosity=0, interactive=False)


def _is_ready() -> bool:
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            if cursor.execute("PRAGMA journal_mode").fetchone() != ("wal",):
                return False
    executor = MigrationExecutor(connection)
    refuse_newer(executor.loader, executor.loader.applied_migrations, "The database")
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def refuse_newer(loader: MigrationLoader, applied: Iterable[tuple[str, str]], what: str) -> None:
    """Refuse tables from a newer release, which this code would misread and could write wrong charges into."""
    if unknown := sorted(set(applied) - loader.disk_migrations.keys()):
        raise CommandError(
            f"{what} is from a newer release of Touchline: this one lacks the migration {'.'.join(unknown[0])!r}. "
            "Upgrade Touchline first."
        )


def missing_permission(error: BaseException | None) -> str:
    """Return what to tell whoever runs the portal if a Postgres permission caused the error, and otherwise nothing."""
    while error and getattr(error, "sqlstate", None) not in _NOT_PERMITTED:
        error = error.__cause__ or error.__context__
    if not error:
        return ""
    user, name = connection.settings_dict["USER"], connection.settings_dict["NAME"]
    return (
        f"The database cannot be used: {str(error).splitlines()[0]}.\n"
        f"Touchline makes and upgrades its own tables, so the Postgres user {user} must own them, and be allowed to "
        f"create more. As an administrator, in the database {name}, run:\n\n"
        f'  GRANT USAGE, CREATE ON SCHEMA public TO "{user}";\n\n'
        "If another user made the tables, give them to this one with REASSIGN OWNED."
    )


def tune(connection: BaseDatabaseWrapper, **kwargs: object) -> None:
    """Receive `connection_created`. Postgres's defaults suit long reports and spinning disks, and not pages.

    With them, it reads whole tables in place of a few thousand rows, and compiles a query for longer than it runs.
    """
    if connection.vendor == "postgresql":
        connection.connection.execute("SET jit = off; SET random_page_cost = 1.1")


def lock(name: str) -> None:
    """Hold a named lock until the transaction ends. SQLite has one writer at a time, and needs none."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])


def schema_lock() -> AbstractContextManager[bool]:
    """Return the lock to hold while changing the tables' shape, or while needing it to stay as it is."""
    return held("migrate", wait=True)


def held(name: str, *, wait: bool) -> AbstractContextManager[bool]:
    """Hold a lock that outlasts transactions and is freed when its holder dies. Yield whether it was taken."""
    return _advisory(name, wait) if connection.vendor == "postgresql" else _file(name, wait)


@contextmanager
def _advisory(name: str, wait: bool) -> Iterator[bool]:
    key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {'pg_advisory_lock' if wait else 'pg_try_advisory_lock'}(%s)", [key])
        taken = cursor.fetchone()[0] is not False
    try:
        yield taken
    finally:
        if taken:
            with suppress(Error), connection.cursor() as cursor:  # a lost connection has freed it already
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])


@contextmanager
def _file(name: str, wait: bool) -> Iterator[bool]:
    path = settings.HOME / f"{name}.lock"
    file = FileLock(path, blocking=wait, thread_local=False, fallback_to_soft=False)  # a soft lock outlives its holder
    try:
        file.acquire()
    except Timeout:
        yield False
        return
    try:
        yield True
    finally:
        if os.name == "posix":  # filelock removes the file on Windows, and elsewhere notices that we have
            with suppress(OSError):
                path.unlink()
        file.release()
