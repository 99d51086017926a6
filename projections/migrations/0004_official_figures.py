from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("projections", "0003_revision_scopes")]

    operations = []
