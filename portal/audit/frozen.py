"""Tables whose rows are only ever added. Released migrations use `Freeze`, so it must keep its name and arguments."""

from django.db import models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState

_REFUSAL = "is a frozen record, and its rows cannot be changed or deleted"


class Frozen(models.Model):
    """A mark for a model whose migration must `Freeze` it. A test checks that each one does."""

    class Meta:
        abstract = True


class Freeze(Operation):
    """A migration step that refuses every update and delete, as in Freeze("version") or Freeze("records.correction").

    SQLite drops a table's triggers when a migration rebuilds the table, so such a migration must end with this again.
    If the table has a column named `working`, a row is frozen only once that is false.
    """

    def __init__(self, model: str) -> None:
        self.model = model

    def describe(self) -> str:
        return f"Refuse updates and deletes of {self.model}"

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        pass

    def database_forwards(
        self, app_label: str, schema_editor: BaseDatabaseSchemaEditor, from_state: ProjectState, to_state: ProjectState
    ) -> None:
        model = self._model(app_label, to_state)
        add = _postgres if schema_editor.connection.vendor == "postgresql" else _sqlite
        for statement in [*_drops(model, schema_editor), *add(model)]:
            schema_editor.execute(statement, None)

    def database_backwards(
        self, app_label: str, schema_editor: BaseDatabaseSchemaEditor, from_state: ProjectState, to_state: ProjectState
    ) -> None:
        for statement in _drops(self._model(app_label, to_state), schema_editor):
            schema_editor.execute(statement, None)

    def _model(self, app_label: str, state: ProjectState) -> type[models.Model]:
        model: type[models.Model] = state.apps.get_model(
            self.model if "." in self.model else f"{app_label}.{self.model}"
        )
        return model


def _drops(model: type[models.Model], schema_editor: BaseDatabaseSchemaEditor) -> list[str]:
    table = model._meta.db_table
    if schema_editor.connection.vendor == "postgresql":
        return [f'DROP TRIGGER IF EXISTS {name} ON "{table}"' for name in ("frozen", "frozen_rows")]
    return [f'DROP TRIGGER IF EXISTS "frozen_{table}_{verb}"' for verb in ("update", "delete", "insert")]


def _has_working_rows(model: type[models.Model]) -> bool:
    return any(field.name == "working" for field in model._meta.concrete_fields)


def _postgres(model: type[models.Model]) -> list[str]:
    table = f'"{model._meta.db_table}"'
    triggers = [f"frozen BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} FOR EACH STATEMENT"]
    if _has_working_rows(model):
        triggers = [
            f"frozen BEFORE TRUNCATE ON {table} FOR EACH STATEMENT",
            f"frozen_rows BEFORE UPDATE OR DELETE ON {table} FOR EACH ROW WHEN (NOT OLD.working)",
        ]
    return [
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        f"RAISE EXCEPTION '% {_REFUSAL}', TG_TABLE_NAME USING ERRCODE = 'integrity_constraint_violation'; END $$",
        *(f"CREATE TRIGGER {each} EXECUTE FUNCTION refuse_change()" for each in triggers),
    ]


def _sqlite(model: type[models.Model]) -> list[str]:
    meta, table = model._meta, model._meta.db_table
    columns = {field.name: field.column for field in meta.concrete_fields}
    keys = [(field.name,) for field in meta.concrete_fields if field.unique] + [
        each.fields for each in meta.constraints if isinstance(each, models.UniqueConstraint) and not each.condition
    ]
    # INSERT OR REPLACE deletes the row in its way without firing the delete trigger.
    taken = " OR ".join(
        f'EXISTS (SELECT 1 FROM "{table}" WHERE '
        + " AND ".join(f'"{columns[name]}" = NEW."{columns[name]}"' for name in key)
        + ")"
        for key in keys
    )
    frozen = "WHEN NOT OLD.working" if _has_working_rows(model) else ""
    return [
        f'CREATE TRIGGER "frozen_{table}_{verb}" BEFORE {verb.upper()} ON "{table}" {when} '
        f"BEGIN SELECT RAISE(ABORT, '{table} {_REFUSAL}'); END"
        for verb, when in (("update", frozen), ("delete", frozen), ("insert", f"WHEN {taken}"))
    ]
