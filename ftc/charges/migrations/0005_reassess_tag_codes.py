"""Queue a reassessment of each resource whose charges can move under version 3 of the rules.

Earlier versions took the third part of a tag's id as its code. That differs from the last part but one only in an id
of three parts, or of five or more.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.utils import timezone

_PAYLOAD = {"spans": [[0, 200 * 366 * 24 * 60]], "tables": ["rules"]}


def _queue(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    alias, now = editor.connection.alias, timezone.now()
    orders, resources = (apps.get_model("records", name).objects.using(alias) for name in ("Order", "Resource"))
    curtailed = orders.exclude(tag_name="").values_list("resource__name", "tag_name").distinct()
    names = {name for name, tag_id in curtailed.iterator() if len(tag_id.split("_")) not in (1, 2, 4)}
    # Each owner has a row of that name, and one owner's curtailment can shape the ramp into the next owner's period.
    job = apps.get_model("jobs", "Job")
    job.objects.using(alias).bulk_create(
        job(kind="ftc.assess", key=str(pk), payload=_PAYLOAD, created_at=now, due_at=now)
        for pk, name in resources.values_list("pk", "name")
        if name in names
    )


class Migration(migrations.Migration):
    dependencies = [
        ("charges", "0004_interval_figures"),
        ("jobs", "0002_request_id"),
        ("records", "0008_block_compression"),
    ]

    operations = [migrations.RunPython(_queue, migrations.RunPython.noop)]
