"""Uploading metropolitan regions, and previewing them."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from projections.datasets.admin.base import DatasetAdmin
from projections.datasets.admin.forms import FilesField, UploadForm
from projections.messages import Message
from projections.municipal_codes import uf_of
from projections.towns.areas.models import MetropolitanSet
from projections.towns.areas.regions import beside
from projections.towns.areas.selectors import active_regions
from projections.towns.fit.selectors import load_municipalities


class RegionsForm(UploadForm):
    files = FilesField(
        label=_("Files"),
        help_text=_("The reply of IBGE's API for “regioes-metropolitanas”, saved as JSON."),
    )


@admin.register(MetropolitanSet)
class MetropolitanAdmin(DatasetAdmin):
    upload_form = RegionsForm
    purpose = _(
        "A clock for each of IBGE's metropolitan regions, which adds up those of its "
        "municipalities. Your own areas keep their names."
    )
    preview_template = "admin/projections/metropolitan_preview.html"
    rank = 5

    def summary(self, dataset: MetropolitanSet) -> str:
        count = len(dataset.regions)
        return ngettext("%(count)s region", "%(count)s regions", count) % {"count": count}

    def cautions(self, dataset: MetropolitanSet) -> list[Message]:
        from projections.towns.areas.services import lost_regions

        return lost_regions(dataset.to_regions())

    def preview_context(self, request: HttpRequest, dataset: MetropolitanSet) -> dict[str, Any]:
        municipalities, stored = load_municipalities(), dataset.to_regions()
        sizes = municipalities.sizes()
        before = {each.slug: set(each.members) for each in active_regions()}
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
