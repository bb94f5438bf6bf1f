from django.db import migrations, models

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    dependencies = [
        ("charges", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="version",
            name="waived_cents",
            field=models.BigIntegerField(default=0, help_text="Already taken off `cents`."),
        ),
        Freeze("version"),
    ]
