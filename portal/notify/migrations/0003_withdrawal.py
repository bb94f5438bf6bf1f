from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("notify", "0002_destinations")]

    operations = [
        migrations.AddField(
            model_name="delivery",
            name="withdrawal",
            field=models.TextField(blank=True, help_text="Why no try may follow the one that is under way."),
        ),
    ]
