import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0002_email"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Cap",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=32)),
                ("account", models.CharField(max_length=120)),
                ("key", models.CharField(max_length=120)),
                ("cents", models.PositiveBigIntegerField()),
                ("reference", models.TextField(help_text="The decision that set it.")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.customer"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("customer_name", models.CharField(max_length=120)),
                ("sequence", models.PositiveIntegerField(help_text="Each customer's run from 1, with no gaps.")),
                ("number", models.CharField(max_length=32, unique=True)),
                (
                    "form",
                    models.CharField(
                        choices=[
                            ("statement", "Statement"),
                            ("credit", "Credit"),
                            ("debit", "Debit"),
                            ("restatement", "Restatement"),
                        ],
                        max_length=16,
                    ),
                ),
                ("month", models.DateField(help_text="The first day of the Pacific month that it is for.")),
                ("issued_at", models.DateTimeField()),
                ("note", models.TextField(blank=True)),
                ("cents", models.BigIntegerField()),
                ("set_apart", models.JSONField(help_text="The month's charges that were left off it, and why.")),
                (
                    "digest",
                    models.CharField(
                        help_text="Of what was approved, so that sending it twice issues it once.", max_length=64
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.customer"
                    ),
                ),
                (
                    "issued_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                (
                    "cause",
                    models.CharField(
                        choices=[("charge", "Charge"), ("correction", "Correction"), ("decision", "Decision")],
                        max_length=16,
                    ),
                ),
                ("kind", models.CharField(max_length=32)),
                ("item", models.BigIntegerField()),
                ("revision", models.PositiveIntegerField(help_text="Null once the item no longer stands.", null=True)),
                ("account", models.CharField(max_length=120)),
                ("resource", models.CharField(blank=True, max_length=120)),
                ("title", models.TextField()),
                ("start_at", models.DateTimeField()),
                ("stop_at", models.DateTimeField(null=True)),
                ("cents", models.BigIntegerField()),
                ("note", models.TextField(blank=True)),
                ("link", models.TextField(blank=True, help_text="For a decision, the path of its dispute.")),
                (
                    "basis",
                    models.JSONField(help_text="For a correction, the items and revisions before it and after it."),
                ),
                (
                    "adjusts",
                    models.ForeignKey(
                        help_text="The line that first billed these dollars.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="statements.line",
                    ),
                ),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="statements.statement"
                    ),
                ),
            ],
            options={
                "ordering": ["statement_id", "position"],
            },
        ),
        migrations.CreateModel(
            name="Posting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=120)),
                ("label", models.TextField()),
                ("detail", models.TextField(blank=True)),
                ("start_at", models.DateTimeField(null=True)),
                ("wh", models.BigIntegerField(help_text="The energy billed from then on.", null=True)),
                (
                    "rate",
                    models.CharField(
                        blank=True, help_text="$/MWh, as text because SQLite would make it a float.", max_length=32
                    ),
                ),
                ("before", models.BigIntegerField(help_text="What stood billed for the part until then.")),
                ("cents", models.BigIntegerField()),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="postings", to="statements.line"
                    ),
                ),
            ],
            options={
                "ordering": ["line_id", "key"],
                "constraints": [models.UniqueConstraint(fields=("line", "key"), name="posting_once")],
            },
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.UniqueConstraint(fields=("customer", "sequence"), name="statement_once"),
        ),
        migrations.AddIndex(
            model_name="line",
            index=models.Index(fields=["kind", "item"], name="line_by_item"),
        ),
        migrations.AddConstraint(
            model_name="line",
            constraint=models.UniqueConstraint(fields=("statement", "position"), name="line_once"),
        ),
    ]
