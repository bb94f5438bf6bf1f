import json
import zlib
from decimal import Decimal
from itertools import islice

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from portal.audit.frozen import Freeze


def _fill(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    """It reads the results' JSON itself, so that no later change to the rules' classes can break it."""
    alias, model = editor.connection.alias, apps.get_model("settlement", "DeviationFigures")
    versions = apps.get_model("settlement", "Version").objects.using(alias).filter(charge__kind="deviation")
    results = versions.order_by("pk").values_list("pk", "packed_result").iterator(100)
    while batch := list(islice(results, 100)):
        model.objects.using(alias).bulk_create(model(pk, **_figures(packed)) for pk, packed in batch)


def _figures(packed: bytes) -> dict[str, int]:
    rows = json.loads(zlib.decompress(packed))["rows"]
    doubtful = [row["cents"] for row in rows if not row["figures"]["flagged_under_both"]]
    return {
        "forfeited_cents": sum(int(Decimal(row["figures"]["forfeited"]).scaleb(2)) for row in rows),
        "doubtful_hours": len(doubtful),
        "doubtful_cents": sum(doubtful),
    }


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0003_proposals_to_requests"),
    ]

    operations = [
        migrations.CreateModel(
            name="DeviationFigures",
            fields=[
                (
                    "version",
                    models.OneToOneField(
                        on_delete=models.PROTECT,
                        primary_key=True,
                        related_name="figures",
                        serialize=False,
                        to="settlement.version",
                    ),
                ),
                ("forfeited_cents", models.BigIntegerField()),
                (
                    "doubtful_hours",
                    models.PositiveIntegerField(help_text="Those not flagged if both thresholds were required."),
                ),
                ("doubtful_cents", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="charge",
            name="settled",
            field=models.BooleanField(
                default=False,
                help_text="Nothing is left to issue for it, so pages skip it. Whatever may change that must clear it.",
            ),
        ),
        migrations.AddIndex(
            model_name="charge",
            index=models.Index(
                condition=models.Q(("settled", False)), fields=["kind", "customer"], name="settlement_open"
            ),
        ),
        migrations.RunPython(_fill, migrations.RunPython.noop),
        Freeze("deviationfigures"),
    ]
