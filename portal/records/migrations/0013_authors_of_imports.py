"""Name the account behind each earlier import, from the audit trail."""

from typing import Any

from django.db import migrations


def fill(apps: Any, schema_editor: Any) -> None:
    entries = apps.get_model("audit", "Entry").objects.filter(action__in=("records.added", "records.corrected"))
    imports = apps.get_model("records", "Import").objects
    for user_id, after in entries.exclude(user=None).values_list("user", "after").iterator():
        imports.filter(pk=after["import"]).update(by=user_id)


class Migration(migrations.Migration):
    dependencies = [("records", "0012_invoices"), ("audit", "0002_freeze")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
