"""The tables as some set of migrations left them, and the transactions in which they are copied."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.core.management import CommandError
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from portal.backup.tables import LEFT_EMPTY, Model
from portal.config import database

Migrations = Collection[tuple[str, str]]
# These tables are all that a portal fills if it is started and never used.
_NOT_DATA = {"django_content_type", "auth_permission", *LEFT_EMPTY}


def applied() -> list[tuple[str, str]]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def models_at(migrations: Migrations, what: str) -> dict[str, Model]:
    loader = MigrationLoader(None)
    database.refuse_newer(loader, migrations, what)
    found = loader.project_state(list(migrations)).apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}


@contextmanager
def snapshot() -> Iterator[None]:
    """Make every read see the same instant, without making any writer wait."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                yield
        else:
            cursor.execute("BEGIN DEFERRED")  # `atomic` would take the one write lock
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


@contextmanager
def rebuilt(migrations: Migrations) -> Iterator[None]:
    """Make empty tables as those migrations leave them, in one transaction with whatever the caller stores."""
    # SQLite can change tables only with its foreign keys off, and cannot turn them off inside a transaction.
    with connection.constraint_checks_disabled(), transaction.atomic():
        _drop_if_empty()
        executor = MigrationExecutor(connection)
        whole = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
        executor.migrate([], [step for step in whole if (step[0].app_label, step[0].name) in migrations])
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SET CONSTRAINTS ALL DEFERRED")  # a migration leaves those that it adds immediate
        yield


def _drop_if_empty() -> None:
    present, quote = models_at(applied(), "The database"), connection.ops.quote_name
    postgres = connection.vendor == "postgresql"
    _refuse_data(present)  # before the lock too, so that a slip does not stall a live portal
    with connection.cursor() as cursor:
        if postgres and present:
            cursor.execute(f"LOCK TABLE {', '.join(map(quote, present))}")
            _refuse_data(present)
        for table in present:
            cursor.execute(f"DROP TABLE {quote(table)}{' CASCADE' if postgres else ''}")
    if present:
        MigrationRecorder(connection).flush()


def _refuse_data(present: dict[str, Model]) -> None:
    if used := sorted(name for name in present.keys() - _NOT_DATA if present[name]._base_manager.exists()):
        raise CommandError(
            f"The database holds data already, in {used[0]} for example, and nothing was changed. "
            "Restore into a new one: set DATABASE_URL to an empty database, or TOUCHLINE_HOME to a new folder."
        )
