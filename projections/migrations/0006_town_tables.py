from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("projections", "0005_gate")]

    operations = []
