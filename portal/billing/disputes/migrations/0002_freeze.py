from django.db import migrations

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    dependencies = [("disputes", "0001_initial")]
    operations = [Freeze("event"), Freeze("attachment"), Freeze("proposal"), Freeze("decision")]
