from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0004_settlement"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="waiver",
            name="waiver_once",
        ),
        migrations.AddField(
            model_name="waiver",
            name="penalty",
            field=models.CharField(default="ftc", max_length=16),
        ),
        migrations.AddConstraint(
            model_name="waiver",
            constraint=models.UniqueConstraint(
                fields=("resource", "start_at", "stop_at", "penalty"), name="waiver_once"
            ),
        ),
    ]
