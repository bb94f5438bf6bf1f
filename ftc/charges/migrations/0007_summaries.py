from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import Count, Q, Sum
from django.utils import timezone


def _add_up(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    alias, totals = editor.connection.alias, apps.get_model("charges", "ResourceTotals")
    charges = apps.get_model("charges", "Charge").objects.using(alias).filter(merged_into=None)
    sums = charges.values("resource_id").annotate(
        count=Count("pk"),
        charged=Count("pk", filter=Q(current__outcome="charged")),
        review=Count("pk", filter=Q(current__needs_review=True)),
        missing_minutes=Sum("current__missing_minutes", default=0),
        cents=Sum("current__cents", default=0),
        provisional_cents=Sum("current__cents", filter=Q(current__provisional=True), default=0),
        wh=Sum("current__billed_wh", default=0),
    )
    totals.objects.using(alias).bulk_create(totals(**each) for each in sums)


def _queue_marking(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    """Only the ledger can tell which charges are settled. Until its job has run, the pages look at all of them."""
    alias, now, job = editor.connection.alias, timezone.now(), apps.get_model("jobs", "Job")
    billed = apps.get_model("statements", "Statement").objects.using(alias).values_list("customer", flat=True)
    job.objects.using(alias).bulk_create(
        job(kind="statements.mark_settled", key=str(pk), payload={}, created_at=now, due_at=now)
        for pk in billed.distinct()
    )


class Migration(migrations.Migration):
    dependencies = [
        ("charges", "0006_voids"),
        ("jobs", "0002_request_id"),
        ("statements", "0002_freeze"),
        ("records", "0009_voids"),
    ]

    operations = [
        migrations.CreateModel(
            name="ResourceTotals",
            fields=[
                (
                    "resource",
                    models.OneToOneField(
                        on_delete=models.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="records.resource",
                    ),
                ),
                ("count", models.PositiveIntegerField()),
                ("charged", models.PositiveIntegerField()),
                ("review", models.PositiveIntegerField()),
                ("missing_minutes", models.BigIntegerField()),
                ("cents", models.BigIntegerField()),
                ("provisional_cents", models.BigIntegerField()),
                ("wh", models.BigIntegerField()),
            ],
        ),
        migrations.AddField(
            model_name="charge",
            name="settled",
            field=models.BooleanField(
                default=False,
                help_text="Nothing is left to issue for it, so pages skip it. Whatever may change that must clear it.",
            ),
        ),
        migrations.AddIndex(
            model_name="charge",
            index=models.Index(condition=models.Q(("settled", False)), fields=["resource"], name="charge_open"),
        ),
        migrations.AddIndex(
            model_name="charge",
            index=models.Index(
                condition=models.Q(("merged_into", None)), fields=["start_at", "id"], name="charge_listed"
            ),
        ),
        migrations.AddIndex(
            model_name="version",
            index=models.Index(fields=["cents"], name="version_by_cents"),
        ),
        migrations.AddIndex(
            model_name="version",
            index=models.Index(fields=["stop_at"], name="version_by_stop"),
        ),
        migrations.RunPython(_add_up, migrations.RunPython.noop),
        migrations.RunPython(_queue_marking, migrations.RunPython.noop),
    ]
