from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("charges", "0002_waivers")]

    operations = [
        migrations.AddIndex(
            model_name="version",
            index=models.Index(
                fields=[
                    "id",
                    "number",
                    "cents",
                    "billed_wh",
                    "missing_minutes",
                    "provisional",
                    "is_open",
                    "needs_review",
                    "outcome",
                ],
                name="version_figures",
            ),
        ),
    ]
