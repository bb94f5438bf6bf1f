import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0002_email"),
        ("statements", "0002_freeze"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Dispute",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sequence", models.PositiveIntegerField()),
                ("number", models.CharField(max_length=32, unique=True)),
                ("parts", models.JSONField(help_text="The key, label and billed cents of each part in dispute.")),
                ("ground", models.CharField(max_length=32)),
                ("cents", models.PositiveBigIntegerField(help_text="The amount in dispute.")),
                ("filed_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("submitted", "Submitted"),
                            ("under_review", "Under review"),
                            ("information_requested", "Information requested"),
                            ("decided", "Decided"),
                            ("escalated", "Escalated"),
                            ("withdrawn", "Withdrawn"),
                            ("closed", "Closed"),
                        ],
                        max_length=24,
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[("upheld", "Upheld"), ("adjusted", "Adjusted"), ("waived", "Waived")],
                        max_length=16,
                    ),
                ),
                (
                    "due_date",
                    models.DateField(db_index=True, help_text="The last Pacific day for the next step.", null=True),
                ),
                (
                    "days_left",
                    models.IntegerField(default=0, help_text="What staff had left when they asked for information."),
                ),
                (
                    "reminded",
                    models.BooleanField(default=False, help_text="Whether the passing of this deadline was emailed."),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.customer"
                    ),
                ),
                (
                    "line",
                    models.ForeignKey(
                        help_text="The item as it was billed.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="disputes",
                        to="statements.line",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                (
                    "step",
                    models.CharField(
                        choices=[
                            ("filed", "Filed the dispute"),
                            ("message", "Sent a message"),
                            ("note", "Added a staff note"),
                            ("assigned", "Changed the owner"),
                            ("review_started", "Started the review"),
                            ("information_requested", "Requested information"),
                            ("answered", "Answered the request"),
                            ("proposed", "Proposed a decision"),
                            ("returned", "Returned the proposed decision"),
                            ("decided", "Decided the dispute"),
                            ("escalated", "Escalated under OATT section 12"),
                            ("withdrawn", "Withdrew the dispute"),
                            ("accepted", "Accepted the decision"),
                            ("closed", "Closed the dispute"),
                        ],
                        max_length=24,
                    ),
                ),
                ("internal", models.BooleanField()),
                ("text", models.TextField(blank=True)),
                ("due_date", models.DateField(help_text="The deadline that this step set.", null=True)),
                (
                    "once",
                    models.CharField(
                        help_text="Names the form that was sent, so it counts once.", max_length=64, unique=True
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        help_text="Null for the clock.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "dispute",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="events", to="disputes.dispute"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "outcome",
                    models.CharField(
                        choices=[("upheld", "Upheld"), ("adjusted", "Adjusted"), ("waived", "Waived")], max_length=16
                    ),
                ),
                ("after_escalation", models.BooleanField()),
                (
                    "parts",
                    models.JSONField(
                        help_text="Each part's label, and its cents as filed, before, corrected and after."
                    ),
                ),
                ("relief", models.PositiveBigIntegerField()),
                (
                    "approved_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "statement",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="statements.statement",
                    ),
                ),
                (
                    "event",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="decision", to="disputes.event"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=150)),
                ("size", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="attachments", to="disputes.event"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Proposal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "outcome",
                    models.CharField(
                        choices=[("upheld", "Upheld"), ("adjusted", "Adjusted"), ("waived", "Waived")], max_length=16
                    ),
                ),
                ("relief", models.PositiveBigIntegerField(help_text="Cents to credit, beyond any correction.")),
                ("seen", models.CharField(help_text="The digest of the figures that its author saw.", max_length=64)),
                (
                    "event",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="disputes.event"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="dispute",
            name="proposal",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="disputes.proposal"
            ),
        ),
        migrations.AddConstraint(
            model_name="dispute",
            constraint=models.UniqueConstraint(fields=("customer", "sequence"), name="dispute_once"),
        ),
    ]
