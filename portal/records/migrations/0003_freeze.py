from django.db import migrations

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    dependencies = [("records", "0002_wind_and_billing")]
    operations = [Freeze("correction")]
