from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("projections", "0004_official_figures")]

    operations = []
