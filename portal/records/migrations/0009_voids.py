import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_agents_and_plants"),
        ("records", "0008_block_compression"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="correction",
            name="row_key",
            field=models.JSONField(
                help_text="The columns that tell apart rows with the same key. Releases 0.1 and 0.2 left it null.",
                null=True,
            ),
        ),
        migrations.CreateModel(
            name="Void",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("records", "Records"), ("import", "Import"), ("undo", "Undo")], max_length=8
                    ),
                ),
                ("what", models.TextField()),
                ("why", models.TextField()),
                ("by_customer", models.BooleanField()),
                (
                    "counts",
                    models.JSONField(help_text="For each table: how many rows it removed, put back and left alone."),
                ),
                ("notices", models.JSONField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        help_text="Its owner then.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.customer",
                    ),
                ),
                (
                    "origin",
                    models.OneToOneField(
                        help_text="The void's own place in the order of imports.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="void",
                        to="records.import",
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        help_text="If it had just one.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.resource",
                    ),
                ),
                (
                    "target",
                    models.ForeignKey(
                        help_text="The import voided, or the void undone.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.import",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Shelved",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("table", models.CharField(max_length=16)),
                ("key", models.CharField(help_text="As a correction's.", max_length=120)),
                ("row_key", models.JSONField(help_text="As a correction's.")),
                ("start_at", models.DateTimeField(null=True)),
                ("stop_at", models.DateTimeField(null=True)),
                ("rows", models.JSONField(default=list, help_text="Each row's columns.")),
                (
                    "packed",
                    models.BinaryField(default=b"", help_text="Readings or prices, as `blocks.pack` writes them."),
                ),
                (
                    "origin",
                    models.ForeignKey(
                        help_text="The import or void that shelved it.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.import",
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.resource",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["resource", "table", "key"], name="shelved_by_key")],
            },
        ),
        *map(Freeze, ("correction", "void", "shelved")),
    ]
