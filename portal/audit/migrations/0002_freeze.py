from django.db import migrations

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    dependencies = [("audit", "0001_initial")]
    operations = [Freeze("entry")]
