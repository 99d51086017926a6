"""Tables by municipality get their kind and their towns' totals, and sets come to share them."""

import re
import zlib
from typing import Any

import numpy as np
from django.db import migrations, models

_DATASUS = re.compile(r"POP(SBR)?\d\d\.(zip|dbf)", re.IGNORECASE)


def convert_tables(apps: Any, schema_editor: Any) -> None:
    rows = apps.get_model("projections", "StoredTownTable").objects
    for key in list(rows.values_list("pk", flat=True)):
        row = rows.get(pk=key)
        counts = np.frombuffer(zlib.decompress(row.counts), "<f8").reshape(row.size, -1)
        row.totals = counts.sum(axis=1).astype("<f8").tobytes()
        if row.ages is not None and _DATASUS.match(row.source):
            row.kind, row.publisher = "estimate", "DATASUS"
        row.save(update_fields=["totals", "kind", "publisher"])
        row.datasets.add(row.dataset_id)
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")  # or the table cannot be altered


class Migration(migrations.Migration):
    dependencies = [("projections", "0005_gate")]

    operations = [
        migrations.AddField(
            "storedtowntable", "kind", models.CharField(default="other", max_length=20)
        ),
        migrations.AddField(
            "storedtowntable", "publisher", models.CharField(default="", max_length=60)
        ),
        migrations.AddField("storedtowntable", "totals", models.BinaryField(default=b"")),
        migrations.AddField(
            "storedtowntable",
            "datasets",
            models.ManyToManyField(related_name="tables", to="projections.towntables"),
        ),
        migrations.RunPython(convert_tables),
        migrations.RemoveField("storedtowntable", "dataset"),
    ]
