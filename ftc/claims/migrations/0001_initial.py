import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0005_installation"),
        ("charges", "0009_checkpoint"),
        ("records", "0015_other_names"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Claim",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(max_length=32, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("data", "Request for supporting data"),
                            ("dispute", "Billing dispute"),
                            ("force_majeure", "Force majeure claim"),
                        ],
                        max_length=16,
                    ),
                ),
                ("plant", models.CharField(blank=True, help_text="Blank means all the customer's.", max_length=120)),
                ("month", models.DateField(help_text="Its first day.")),
                ("subject", models.CharField(max_length=200)),
                ("typed", models.JSONField(default=dict, help_text="The form, with which the next draft starts.")),
                (
                    "cautions",
                    models.JSONField(default=list, help_text="What to weigh before sending. It is not in the letter."),
                ),
                ("invoice_date", models.DateField(null=True)),
                ("billed_cents", models.BigIntegerField(help_text="Null if it is not known.", null=True)),
                ("computed_cents", models.BigIntegerField(help_text="Null if there was no order to judge.", null=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("sent", "Sent"),
                            ("decided", "Decided"),
                            ("escalated", "Escalated"),
                            ("recovered", "Recovered"),
                            ("closed", "Closed"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=16,
                    ),
                ),
                (
                    "cents",
                    models.BigIntegerField(help_text="The amount claimed. Null for a request for data.", null=True),
                ),
                ("recovered_cents", models.BigIntegerField(default=0)),
                ("reference", models.CharField(blank=True, help_text="BPA's.", max_length=120)),
                ("sent_date", models.DateField(null=True)),
                (
                    "heard_date",
                    models.DateField(help_text="The day of the latest exchange since it was sent.", null=True),
                ),
                (
                    "asked_date",
                    models.DateField(help_text="When BPA asked for documents that are still owed.", null=True),
                ),
                ("reminded", models.JSONField(default=list, help_text="Names each reminder that was emailed.")),
                (
                    "charge",
                    models.ForeignKey(
                        help_text="Null for a month's bill.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="charges.charge",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.customer"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Covered",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("until", models.DateTimeField(help_text="The end of its last episode in that draft.")),
                (
                    "claim",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="covered", to="claims.claim"
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="records.resource"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("text", models.TextField(blank=True)),
                (
                    "step",
                    models.CharField(
                        choices=[
                            ("drafted", "Letter drafted"),
                            ("sent", "Sent to BPA"),
                            ("replied", "BPA replied"),
                            ("wrote", "Wrote to BPA"),
                            ("asked", "BPA asked for documents"),
                            ("documented", "Documents sent"),
                            ("decided", "BPA gave its answer"),
                            ("credited", "Money recovered"),
                            ("escalated", "Escalated"),
                            ("corrected", "Particulars corrected"),
                            ("note", "Note"),
                            ("closed", "Closed"),
                            ("withdrawn", "Withdrawn"),
                            ("undone", "Entry undone"),
                        ],
                        max_length=16,
                    ),
                ),
                ("day", models.DateField(help_text="When it happened. For a correction, when the claim was sent.")),
                (
                    "cents",
                    models.BigIntegerField(help_text="What was recovered, or else the amount claimed.", null=True),
                ),
                ("reference", models.CharField(blank=True, max_length=120)),
                (
                    "once",
                    models.CharField(
                        help_text="Names the form that was sent, so it counts once.", max_length=64, unique=True
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "claim",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="events", to="claims.claim"
                    ),
                ),
                (
                    "undoes",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="undone_by",
                        to="claims.event",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="File",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=150)),
                ("size", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="files", to="claims.event"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        Freeze("event"),
        Freeze("file"),
    ]
