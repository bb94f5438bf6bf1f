from django.db import migrations

from portal.audit.frozen import Freeze


class Migration(migrations.Migration):
    dependencies = [("statements", "0001_initial")]
    operations = [Freeze("statement"), Freeze("line"), Freeze("posting"), Freeze("cap")]
