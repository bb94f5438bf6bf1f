from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("supporting", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="export",
            name="kind",
            field=models.CharField(db_default="ftc", default="ftc", max_length=32),
        ),
    ]
