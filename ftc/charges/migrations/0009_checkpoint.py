from django.db import migrations, models

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    dependencies = [("charges", "0008_working_results")]

    # A charge in progress gets its checkpoint with its next reading. Until then, the Advisor judges all of it.
    operations = [
        migrations.AddField(
            model_name="version",
            name="checkpoint",
            field=models.JSONField(help_text="Where the Advisor takes up a long episode that is not over.", null=True),
        ),
        Freeze("version"),
    ]
