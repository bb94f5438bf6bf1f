import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_installation"),
        ("records", "0011_profiles_and_signals"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Invoice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "plant",
                    models.CharField(
                        blank=True, help_text="A resource's name. Blank means all the customer's.", max_length=120
                    ),
                ),
                ("start_at", models.DateTimeField(help_text="The Pacific midnight that begins the month.")),
                ("cents", models.BigIntegerField()),
                ("wh", models.BigIntegerField(null=True)),
                ("invoice", models.CharField(blank=True, max_length=120)),
                ("invoice_date", models.DateField(null=True)),
            ],
        ),
        migrations.AddField(
            model_name="import",
            name="by",
            field=models.ForeignKey(
                db_index=False,
                help_text="Null if no account sent it.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddIndex(
            model_name="bill",
            index=models.Index(fields=["start_at"], name="bill_by_start"),
        ),
        migrations.AddField(
            model_name="invoice",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.customer"
            ),
        ),
        migrations.AddField(
            model_name="invoice",
            name="origin",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="records.import",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.UniqueConstraint(fields=("start_at", "customer", "plant"), name="invoice_once"),
        ),
    ]
