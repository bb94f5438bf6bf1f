"""Making a backup, and restoring one."""

import zipfile
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

from django.core.exceptions import ValidationError
from django.core.management import CommandError
from django.db import DataError, IntegrityError, connection

from portal.backup import archive, files, key, schema, tables
from portal.config import database, durable
from portal.files import progress


def back_up(path: Path, now: datetime) -> archive.Manifest:
    """Write a backup. This upgrades nothing, so that a new release can back up a database before changing it."""
    if path.exists():
        raise CommandError(f"{path} exists already, and a backup replaces nothing. Choose another name.")
    with durable.written(path) as file:
        with zipfile.ZipFile(file, "w") as zipped, database.schema_lock(), schema.snapshot():
            manifest = _write(archive.Writer(zipped), now)
        archive.Reader(zipfile.ZipFile(file), str(path))  # read back before it takes its name
    return manifest


def _write(writer: archive.Writer, now: datetime) -> archive.Manifest:
    if not (migrations := schema.applied()):
        raise CommandError("This database has never been used. Check DATABASE_URL and TOUCHLINE_HOME.")
    models = schema.models_at(migrations, "The database")
    saved = {
        name: tables.save(models[name], writer) for name in progress.through(sorted(models), "Saving", len(models))
    }
    count, notices = files.save(writer, models)
    key.save(writer)
    manifest = archive.Manifest(now.isoformat(), connection.vendor, migrations, saved, count, key.checks(), notices)
    writer.finish(manifest)
    return manifest


def check(reader: archive.Reader) -> dict[str, tables.Model]:
    """Check that this release knows the backup's tables, and return their models. This needs no database."""
    models = schema.models_at(reader.manifest.migrations, "The backup")
    expected = {name: {*tables.fields(model)} for name, model in models.items()}
    if expected != {name: {*table.columns} for name, table in reader.manifest.tables.items()}:
        raise reader.refusal("it is damaged (its tables are not those of its migrations)")
    return models


def restore(reader: archive.Reader, *, new_key: bool = False) -> list[str]:
    """Store the whole backup or none of it, then upgrade it. Return what the user must be told."""
    models = check(reader)
    with database.schema_lock(), ExitStack() as undo:
        with schema.rebuilt(reader.manifest.migrations):
            notices = key.restore(reader, undo, new_key=new_key)
            for name in progress.through(models, "Restoring", len(models)):
                _load(reader, name, models[name])
            try:
                connection.check_constraints()
            except IntegrityError as error:
                raise reader.refusal(f"a row refers to one that it lacks, so nothing was restored ({error})") from None
            files.restore(reader, undo)  # before the commit, so that no row names a file that a crash has lost
        undo.pop_all()
    database.prepare()
    return reader.manifest.notices + notices


def _load(reader: archive.Reader, name: str, model: tables.Model) -> None:
    try:
        with reader.open(archive.table_member(name)) as member:
            tables.load(model, reader.manifest.tables[name], member)
    except (DataError, IntegrityError, ValidationError, ValueError, TypeError) as error:
        cause = " ".join(str(error).split())[:500]
        raise reader.refusal(f"the table {name} cannot be stored, so nothing was restored ({cause})") from None
