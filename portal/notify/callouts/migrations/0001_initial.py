import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0005_installation"),
        ("notify", "0002_destinations"),
        ("records", "0015_other_names"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Alert",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("order", "An order"),
                            ("off_course", "Not on course to comply"),
                            ("ack", "A missing ACK"),
                            ("feed", "A lost feed or source"),
                            ("deviation", "A deviation run about to complete"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="Names what is wrong, among the customer's alerts of this cause.", max_length=100
                    ),
                ),
                ("text", models.TextField()),
                ("detail", models.TextField(blank=True)),
                ("path", models.TextField(blank=True, help_text="The page that shows what applies now.")),
                ("is_drill", models.BooleanField(default=False)),
                ("until", models.DateTimeField(help_text="When the clock alone will end it.", null=True)),
                ("raised_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(null=True)),
                ("seen_at", models.DateTimeField(null=True)),
                (
                    "due_at",
                    models.DateTimeField(
                        help_text="When to look for the next person. Null: the list has no more.", null=True
                    ),
                ),
                (
                    "awaited_key",
                    models.CharField(blank=True, help_text="The message whose answer it waits for.", max_length=100),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="accounts.customer",
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="records.resource"
                    ),
                ),
                (
                    "seen_by",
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
            name="Call",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(db_index=True, max_length=100)),
                ("at", models.DateTimeField()),
                (
                    "alert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="calls", to="callouts.alert"
                    ),
                ),
                (
                    "channel",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="notify.destination",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Turn",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("causes", models.JSONField()),
                ("days", models.JSONField(help_text="The days on which the hours start. Monday is 0.")),
                ("start", models.TimeField()),
                ("stop", models.TimeField()),
                (
                    "wait_minutes",
                    models.PositiveSmallIntegerField(help_text="How long they have to mark an alert Seen."),
                ),
                (
                    "channel",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="notify.destination",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.customer"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["position", "pk"],
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="alert",
            index=models.Index(fields=["customer", "raised_at"], name="alert_by_customer"),
        ),
        migrations.AddIndex(
            model_name="alert",
            index=models.Index(fields=["ended_at"], name="alert_by_end"),
        ),
        migrations.AddConstraint(
            model_name="alert",
            constraint=models.UniqueConstraint(
                models.F("cause"),
                models.F("key"),
                models.F("customer"),
                condition=models.Q(("ended_at", None)),
                name="one_alert_a_cause",
            ),
        ),
        migrations.AddConstraint(
            model_name="call",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("channel", None), ("user__isnull", False)),
                    models.Q(("channel__isnull", False), ("user", None)),
                    _connector="OR",
                ),
                name="call_has_one_callee",
            ),
        ),
        migrations.AddConstraint(
            model_name="turn",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("channel", None), ("user__isnull", False)),
                    models.Q(("channel__isnull", False), ("user", None)),
                    _connector="OR",
                ),
                name="turn_has_one_callee",
            ),
        ),
    ]
