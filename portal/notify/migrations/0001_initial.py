from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="UndeliveredEmail",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("to", models.TextField()),
                ("subject", models.TextField()),
                ("cause", models.TextField()),
                ("written_at", models.DateTimeField()),
                ("given_up_at", models.DateTimeField()),
                ("discarded_at", models.DateTimeField(null=True)),
                ("job_kind", models.CharField(max_length=64)),
                ("job_key", models.CharField(max_length=64)),
                ("job_payload", models.JSONField()),
            ],
        ),
    ]
