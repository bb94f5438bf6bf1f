from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0014_open_orders"),
    ]

    operations = [
        migrations.CreateModel(
            name="OtherName",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=120, unique=True)),
                ("resource", models.CharField(help_text="Its name, which outlasts a change of owner.", max_length=120)),
            ],
        ),
    ]
