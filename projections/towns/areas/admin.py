"""Uploading a set of areas, and previewing it."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from projections.datasets.admin.base import DatasetAdmin
from projections.datasets.admin.forms import FilesField, UploadForm
from projections.municipal_codes import uf_of
from projections.towns.areas.models import MetropolitanSet
from projections.towns.areas.regions import beside
from projections.towns.areas.selectors import live_sets
from projections.towns.fit.selectors import load_municipalities


class AreasForm(UploadForm):
    files = FilesField(
        label=_("Files"),
        help_text=_(
            "A table with a column of municipalities and one of their groups, or the reply of "
            "IBGE's API for “regioes-metropolitanas”, saved as JSON."
        ),
    )
    set = forms.CharField(
        label=_("Set"),
        required=False,
        max_length=60,
        help_text=_(
            "What pages call a table's groups, such as Health regions. It replaces the live set of "
            "that title. Left blank, it is the set that has these groups, or else the file's name."
        ),
    )
    group_by = forms.CharField(
        label=_("Column of groups"),
        required=False,
        max_length=100,
        help_text=_("Its header, where the table has several."),
    )


@admin.register(MetropolitanSet)
class AreaSetAdmin(DatasetAdmin):
    upload_form = AreasForm
    purpose = _(
        "A clock for each of IBGE's metropolitan regions, or for each group of any table of towns, "
        "such as health regions. Several sets can be live at once. Your own areas keep their names."
    )
    preview_template = "admin/projections/metropolitan_preview.html"
    list_display = ["slug", "title", "status", "created"]
    rank = 5

    def summary(self, dataset: MetropolitanSet) -> str:
        count = len(dataset.regions)
        return ngettext("%(count)s region", "%(count)s regions", count) % {"count": count}

    def preview_context(self, request: HttpRequest, dataset: MetropolitanSet) -> dict[str, Any]:
        municipalities, stored = load_municipalities(), dataset.to_regions()
        sizes = municipalities.sizes()
        before = {each.slug: set(each.members) for each in live_sets().get(dataset.country, ())}
        rows = []
        for own, region in zip(stored, beside(stored, municipalities.areas.values()), strict=True):
            members, earlier = set(own.members), before.get(own.slug)
            rows.append(
                {
                    "region": region,
                    "uf": uf_of(own.members[0]) or "",
                    "people": sum(map(sizes.__getitem__, members))
                    if members <= sizes.keys()
                    else 0,
                    "new": bool(before) and earlier is None,
                    "joined": len(members - (earlier or members)),
                    "left": len((earlier or members) - members),
                }
            )
        return {"rows": rows}
