"""Gives each revision its time basis and its default method, and Portugal's clock to the UN."""

from typing import Any

from django.db import migrations, models

_BASES = {"BR": (-3 * 3600, 6), "PT": (0, 12)}
_IBGE_2018 = ("BR", 2010, 2010, 2030)  # IBGE published the months of this fit


def settle_revisions(apps: Any, schema_editor: Any) -> None:
    """Change the defaults that no operator chose. `anchored` needs the annual figures."""
    actions, revisions = (
        apps.get_model("projections", name).objects.using(schema_editor.connection.alias)
        for name in ("Action", "Revision")
    )
    actions = actions.filter(kind="revision")
    for revision in revisions.all():
        revision.utc_offset, revision.reference_month = _BASES[revision.country]
        fit = revision.country, revision.base_year, revision.first_year, revision.last_year
        refits = actions.filter(slug=revision.slug, verb="changed", at__gte=revision.created_at)
        revision.method_chosen = (
            revision.default_method != "monthly"
            or fit == _IBGE_2018
            or refits.exists()
            or any(upload.options.get("method") for upload in revision.uploads.all())
        )
        if not revision.method_chosen and revision.series.filter(method="anchored").exists():
            revision.default_method = "anchored"
        # The world's revision answers for Portugal, unless an operator activated one of its own.
        activations = actions.filter(slug=revision.slug, verb="activated").exclude(actor="bundle")
        if revision.slug == "ine-2003-base" and not activations.exists():
            revision.active = False
        revision.save()
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [("projections", "0002_towns_and_sources")]

    operations = [
        migrations.AddField(
            "revision", "method_chosen", models.BooleanField(default=False, editable=False)
        ),
        migrations.AddField(
            "revision", "utc_offset", models.IntegerField(default=0, editable=False)
        ),
        migrations.AddField(
            "revision", "reference_month", models.SmallIntegerField(default=6, editable=False)
        ),
        migrations.RunPython(settle_revisions, migrations.RunPython.noop),
    ]
