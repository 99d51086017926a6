from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("projections", "0002_towns_and_sources")]

    operations = []
