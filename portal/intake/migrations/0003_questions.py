from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("intake", "0002_upload_states"),
    ]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="question",
            field=models.JSONField(default=dict, help_text="Of a refusal: the first rows, and what it asks."),
        ),
    ]
