from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("records", "0006_tenures")]

    operations = [
        migrations.AddIndex(model_name="tagstep", index=models.Index(fields=["start_at"], name="tagstep_by_start")),
    ]
