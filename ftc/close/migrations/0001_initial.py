import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("statements", "0002_freeze"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BillingFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField()),
                ("sequence", models.PositiveIntegerField(help_text="Each month's run from 1.")),
                ("made_at", models.DateTimeField()),
                ("lines", models.PositiveIntegerField()),
                ("cents", models.BigIntegerField()),
                ("data", models.BinaryField()),
                (
                    "made_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Exported",
            fields=[
                (
                    "statement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="exported",
                        serialize=False,
                        to="statements.statement",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="statements", to="close.billingfile"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Judgement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "key",
                    models.CharField(
                        help_text="The digest of the figures and questions judged.", max_length=64, unique=True
                    ),
                ),
                (
                    "month",
                    models.DateField(
                        db_index=True, help_text="That of the line itself, as a correction can go out later."
                    ),
                ),
                (
                    "verdict",
                    models.CharField(
                        choices=[("bill", "To be billed as it stands"), ("leave", "Left for later")], max_length=8
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("at", models.DateTimeField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="billingfile",
            constraint=models.UniqueConstraint(fields=("month", "sequence"), name="billing_file_once"),
        ),
        Freeze("billingfile"),
        Freeze("exported"),
    ]
