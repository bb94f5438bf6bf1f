from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0013_authors_of_imports"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="order",
            index=models.Index(condition=models.Q(("is_open", True)), fields=["start_at"], name="open_order"),
        ),
    ]
