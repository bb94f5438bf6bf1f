from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0015_other_names"),
    ]

    operations = [
        migrations.AddField(
            model_name="readingblock",
            name="gapless",
            field=models.BooleanField(
                help_text="Whether its own readings cover all of it. Null: not known.", null=True
            ),
        ),
    ]
