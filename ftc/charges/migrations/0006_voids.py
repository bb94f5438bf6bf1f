import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("charges", "0005_reassess_tag_codes"),
        ("records", "0008_block_compression"),
    ]

    operations = [
        migrations.AlterField(
            model_name="chargedorder",
            name="order",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE,
                primary_key=True,
                related_name="charged",
                serialize=False,
                to="records.order",
            ),
        ),
        migrations.AlterField(
            model_name="version",
            name="outcome",
            field=models.CharField(
                choices=[
                    ("charged", "Charged"),
                    ("incomplete", "Readings missing"),
                    ("complied", "Complied"),
                    ("not_judged", "No level in force"),
                    ("voided", "Orders voided"),
                ],
                max_length=16,
            ),
        ),
    ]
