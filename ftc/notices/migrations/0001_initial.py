import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0002_email"),
        ("charges", "0002_waivers"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Done",
            fields=[
                ("key", models.CharField(max_length=120, primary_key=True, serialize=False)),
                ("path", models.TextField(blank=True, help_text="Where the form led.")),
            ],
        ),
        migrations.CreateModel(
            name="Penalty",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("standard", models.CharField(max_length=120)),
                ("reported_date", models.DateField(help_text="Of BPA's self-report.")),
                ("alleged_date", models.DateField(help_text="Of the Notice of Alleged Violation.", null=True)),
                ("proposed_cents", models.PositiveBigIntegerField(null=True)),
                ("findings_date", models.DateField(null=True)),
                (
                    "authority",
                    models.CharField(
                        blank=True, choices=[("WECC", "WECC"), ("NERC", "NERC"), ("FERC", "FERC")], max_length=8
                    ),
                ),
                (
                    "findings",
                    models.TextField(blank=True, help_text="They may name several customers, so none is shown them."),
                ),
                ("cents", models.PositiveBigIntegerField(null=True)),
                (
                    "shares_in_findings",
                    models.BooleanField(default=False, help_text="Otherwise BPA set the percentages (D.1.f)."),
                ),
                ("created_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("order_name", models.CharField(help_text="The order that could not be met.", max_length=120)),
                ("window_at", models.DateTimeField(help_text="When its FTC Window opened, as last worked out.")),
                ("event_at", models.DateTimeField()),
                (
                    "notified_at",
                    models.DateTimeField(help_text="When the notice reached dispatch. The decision may correct it."),
                ),
                ("created_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("notified", "With BPA"),
                            ("documents_requested", "Documents requested"),
                            ("documents_sent", "Documents sent"),
                            ("granted", "Granted"),
                            ("denied", "Denied"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="notified",
                        max_length=24,
                    ),
                ),
                ("due_date", models.DateField(help_text="For the documents last asked for.", null=True)),
                ("best_efforts", models.BooleanField(null=True)),
                (
                    "proposal",
                    models.JSONField(help_text="A grant that waits for a second approver. For staff only.", null=True),
                ),
                (
                    "charge",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="charges.charge"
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
            name="Cost",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("basis", models.TextField(help_text="The facts that it rests on, as the customer reads them.")),
                (
                    "start_date",
                    models.DateField(help_text="Of the self-report or the cost. The notice is due 30 days later."),
                ),
                ("notice_date", models.DateField(null=True)),
                ("millionths", models.PositiveIntegerField(help_text="Its share of the penalty.", null=True)),
                ("cents", models.PositiveBigIntegerField(help_text="Null until the findings.", null=True)),
                ("withdrawn", models.BooleanField(default=False, help_text="Before any notice.")),
                ("revision", models.PositiveIntegerField(default=1)),
                ("created_at", models.DateTimeField()),
                (
                    "charge",
                    models.ForeignKey(
                        help_text="The failure to comply.",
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
                (
                    "penalty",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="costs",
                        to="notices.penalty",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("title", models.CharField(max_length=200)),
                ("text", models.TextField(blank=True)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "claim",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="notices.claim",
                    ),
                ),
                (
                    "cost",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="notices.cost",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Document",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=150)),
                ("size", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="documents", to="notices.entry"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="cost",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)), fields=("penalty", "customer"), name="share_once"
            ),
        ),
        Freeze("entry"),
        Freeze("document"),
    ]
