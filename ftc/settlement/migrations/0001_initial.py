import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0002_email"),
        ("records", "0005_waiver_penalty"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Charge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=16)),
                ("simulated", models.BooleanField()),
                ("subject", models.CharField(max_length=120)),
                ("start_at", models.DateTimeField()),
                ("stop_at", models.DateTimeField()),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.customer"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Proposal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("link", models.TextField(unique=True)),
                ("fields", models.JSONField(help_text="The form that was sent.")),
                ("cents", models.BigIntegerField()),
                ("summary", models.TextField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("hours", models.JSONField(help_text="The keys of the marked hours that it covers.")),
                ("at", models.DateTimeField()),
                ("waived", models.BooleanField()),
                ("reason", models.TextField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "charge",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="findings", to="settlement.charge"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Version",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("created_at", models.DateTimeField()),
                ("prompted_by", models.JSONField(help_text="The tables whose new data called for it.")),
                ("rules_version", models.PositiveIntegerField()),
                (
                    "digest",
                    models.CharField(help_text="Of the result, to tell whether anything changed.", max_length=64),
                ),
                ("packed_result", models.BinaryField()),
                ("packed_tables", models.BinaryField()),
                ("title", models.TextField()),
                ("rows", models.PositiveIntegerField(help_text="0 once nothing of the charge stands.")),
                ("cents", models.BigIntegerField()),
                ("provisional", models.TextField(blank=True)),
                ("blocked", models.TextField(blank=True)),
                ("review", models.TextField(blank=True)),
                (
                    "charge",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="versions", to="settlement.charge"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="charge",
            name="current",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.version"
            ),
        ),
        migrations.CreateModel(
            name="Archive",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("data", models.BinaryField()),
                ("manifest_sha256", models.CharField(max_length=64)),
                (
                    "version",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.version"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Warned",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("hour_at", models.DateTimeField()),
                (
                    "resource",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.resource",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="version",
            constraint=models.UniqueConstraint(fields=("charge", "number"), name="settled_version_once"),
        ),
        migrations.AddConstraint(
            model_name="charge",
            constraint=models.UniqueConstraint(
                fields=("kind", "start_at", "subject", "customer", "simulated"), name="settled_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="warned",
            constraint=models.UniqueConstraint(fields=("resource", "hour_at"), name="warned_once"),
        ),
    ]
