from django.db import migrations

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    dependencies = [("settlement", "0001_initial")]
    operations = [Freeze("version"), Freeze("archive"), Freeze("review")]
