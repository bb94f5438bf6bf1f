import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("records", "0005_waiver_penalty"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Mapping",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=120, unique=True)),
                ("settings", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=150)),
                ("size", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                ("sent_at", models.DateTimeField()),
                (
                    "settings",
                    models.JSONField(default=dict, help_text="How to read it: the values of the settings form."),
                ),
                (
                    "attempt",
                    models.PositiveIntegerField(
                        default=1, help_text="Counts the readings, so that only the last is confirmed."
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("reading", "Being read"),
                            ("refused", "Refused"),
                            ("previewed", "Not yet confirmed"),
                            ("storing", "Being stored"),
                            ("stored", "Stored"),
                        ],
                        default="reading",
                        max_length=16,
                    ),
                ),
                ("headers", models.JSONField(default=list, help_text="The file's own, to choose among.")),
                ("problems", models.JSONField(default=list)),
                ("preview", models.JSONField(default=dict)),
                ("reason", models.TextField(blank=True)),
                (
                    "by",
                    models.ForeignKey(
                        help_text="Who confirmed it or, until then, sent it.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "origin",
                    models.OneToOneField(
                        help_text="Null if it changed nothing.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.import",
                    ),
                ),
            ],
        ),
    ]
