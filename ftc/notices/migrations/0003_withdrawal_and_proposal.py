from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("notices", "0002_waiting_grants")]

    operations = [
        migrations.RemoveField(model_name="claim", name="proposal"),
        migrations.AlterField(model_name="cost", name="withdrawn", field=models.BooleanField(default=False)),
    ]
