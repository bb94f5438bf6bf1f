from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_email"),
    ]

    operations = [
        migrations.AddField(
            model_name="token",
            name="expires_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="token",
            name="name",
            field=models.CharField(blank=True, max_length=120),
        ),
        migrations.AddField(
            model_name="token",
            name="read_only",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="token",
            name="resources",
            field=models.JSONField(default=list, help_text="Whose rows a feed may post. None listed means anyone's."),
        ),
        migrations.AddField(
            model_name="token",
            name="tables",
            field=models.JSONField(default=list, help_text="What a feed may post. None listed means every table."),
        ),
    ]
