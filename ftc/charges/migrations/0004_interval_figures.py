import json
import struct
import zlib
from decimal import Decimal
from itertools import islice
from typing import Any

from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps

from portal.audit.frozen import Freeze


def fill(apps: StateApps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """It reads the results' JSON itself, so that no later change to the rules' classes can break it."""
    model, versions = apps.get_model("charges", "IntervalFigures"), apps.get_model("charges", "Version").objects
    results = versions.order_by("pk").values_list("pk", "result").iterator(100)
    while batch := list(islice(results, 100)):
        model.objects.bulk_create(
            model(version_id=pk, last_start=intervals[-1]["start"], packed=b"".join(map(_packed, intervals)))
            for pk, result in batch
            if (intervals := json.loads(zlib.decompress(result))["intervals"])
        )


def _packed(interval: dict[str, Any]) -> bytes:
    cents = int(Decimal(interval["charge"]).scaleb(2))
    return struct.pack("<4q", interval["start"], cents, interval["kw_seconds"], interval["billed_kw_seconds"])


class Migration(migrations.Migration):
    dependencies = [("charges", "0003_version_figures")]

    operations = [
        migrations.CreateModel(
            name="IntervalFigures",
            fields=[
                (
                    "version",
                    models.OneToOneField(
                        on_delete=models.PROTECT,
                        primary_key=True,
                        related_name="intervals",
                        serialize=False,
                        to="charges.version",
                    ),
                ),
                (
                    "last_start",
                    models.IntegerField(db_index=True, help_text="In minutes from the Unix epoch, as each start is."),
                ),
                ("packed", models.BinaryField()),
            ],
            options={"abstract": False},
        ),
        migrations.RunPython(fill, migrations.RunPython.noop),
        Freeze("intervalfigures"),
    ]
