from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def use_lz4(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Postgres's default method takes longer to give up on a block of noisy readings than the rest of storing it."""
    if schema_editor.connection.vendor == "postgresql":
        with schema_editor.connection.cursor() as cursor:
            cursor.execute(
                "SELECT 1 FROM pg_settings WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)"
            )
            if cursor.fetchone():
                cursor.execute("ALTER TABLE records_readingblock ALTER COLUMN data SET COMPRESSION lz4")


class Migration(migrations.Migration):
    dependencies = [("records", "0007_tagstep_by_start")]

    operations = [migrations.RunPython(use_lz4, migrations.RunPython.noop)]
