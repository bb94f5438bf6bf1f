from datetime import timedelta

import django.db.models.deletion
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps

from portal.audit.frozen import Freeze

TELEMETRY = ("ack", "reservesample")
OTHERS = (
    "allocation",
    "bill",
    "condition",
    "demand",
    "offset",
    "order",
    "price",
    "resource",
    "supplemental",
    "tagstep",
    "tariffvalue",
    "termination",
    "transaction",
    "waiver",
)


def unconstrained(model: str, name: str = "origin", related: str = "+", indexed: bool = False) -> migrations.AlterField:
    field: models.Field[object, object] = models.ForeignKey(
        "records.import", models.DO_NOTHING, related_name=related, db_constraint=False, db_index=indexed
    )
    return migrations.AlterField(model, name, field)


def mark_posts(apps: StateApps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Mark the posts that only added telemetry. Each is dated as if it were late, so its span keeps its exact time."""
    posts = apps.get_model("records", "Import").objects.filter(source__startswith="feed ")
    for model, name in [*((each, "origin") for each in (*OTHERS, "correction", "shelved")), ("void", "target")]:
        named = apps.get_model("records", model).objects.exclude(**{name: None}).values(name).distinct()
        posts = posts.exclude(pk__in=named)
    posts.update(reports_from=models.F("loaded_at") - timedelta(hours=1))


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0009_voids"),
    ]

    operations = [
        migrations.CreateModel(
            name="PostSpan",
            fields=[
                (
                    "origin",
                    models.OneToOneField(
                        help_text="It stands for all of the posts.",
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="span",
                        serialize=False,
                        to="records.import",
                    ),
                ),
                ("first_id", models.BigIntegerField()),
                ("last_id", models.BigIntegerField(db_index=True)),
                ("count", models.PositiveIntegerField()),
                (
                    "until",
                    models.DateTimeField(
                        help_text="When the last post came. The first came at the import's `loaded_at`."
                    ),
                ),
                ("data", models.BinaryField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ReportBlock",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("table", models.CharField(max_length=16)),
                (
                    "simulated",
                    models.BooleanField(default=False, help_text="Which area's it is, if it has no resource."),
                ),
                ("start_at", models.DateTimeField()),
                ("first_origin", models.BigIntegerField()),
                ("last_origin", models.BigIntegerField()),
                (
                    "columns",
                    models.JSONField(
                        help_text="The names of the columns that follow each report's second and microsecond."
                    ),
                ),
                ("data", models.BinaryField()),
            ],
        ),
        migrations.AddField(
            model_name="import",
            name="reports_from",
            field=models.DateTimeField(
                help_text="Its earliest reading or report, if it only added telemetry and is to join a span.", null=True
            ),
        ),
        migrations.AddField(
            model_name="readingblock",
            name="first_origin",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="readingblock",
            name="last_origin",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddIndex(
            model_name="import",
            index=models.Index(
                condition=models.Q(("reports_from__isnull", False)), fields=["reports_from"], name="post_by_time"
            ),
        ),
        migrations.AddIndex(
            model_name="readingblock",
            index=models.Index(condition=models.Q(("first_origin", None)), fields=["id"], name="block_to_compact"),
        ),
        migrations.AddField(
            model_name="reportblock",
            name="resource",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="records.resource",
            ),
        ),
        migrations.AddConstraint(
            model_name="reportblock",
            constraint=models.UniqueConstraint(
                fields=("resource", "table", "start_at", "simulated"), name="report_block_once"
            ),
        ),
        *map(unconstrained, (*TELEMETRY, *OTHERS)),
        unconstrained("correction", "before_origin"),
        unconstrained("correction", related="corrections", indexed=True),
        unconstrained("shelved", indexed=True),
        *map(Freeze, ("correction", "shelved", "postspan")),
        migrations.RunPython(mark_posts, migrations.RunPython.noop),
    ]
