from django.db import migrations, models

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    dependencies = [
        ("charges", "0007_summaries"),
    ]

    operations = [
        migrations.AddField(
            model_name="chargedorder",
            name="reminded_at",
            field=models.DateTimeField(help_text="When staff were told that it had not been released.", null=True),
        ),
        migrations.AddField(
            model_name="intervalfigures",
            name="working",
            field=models.BooleanField(default=False, help_text="As its version's."),
        ),
        migrations.AddField(
            model_name="version",
            name="working",
            field=models.BooleanField(default=False, help_text="The next assessment replaces it. See working.py."),
        ),
        migrations.AddIndex(
            model_name="version",
            index=models.Index(condition=models.Q(("working", True)), fields=["charge"], name="version_working"),
        ),
        *map(Freeze, ("version", "intervalfigures")),
    ]
