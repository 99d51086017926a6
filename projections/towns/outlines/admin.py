"""Uploading outlines, and previewing them as a map."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from projections import formats
from projections.datasets.admin.base import DatasetAdmin
from projections.datasets.admin.forms import FilesField, UploadForm
from projections.geography import UFS
from projections.municipal_codes import uf_of
from projections.towns.outlines.drawing import paths
from projections.towns.outlines.layout import Frame
from projections.towns.outlines.models import OutlineSet
from projections.towns.outlines.selectors import load_atlas, outlined_codes


class OutlinesForm(UploadForm):
    files = FilesField(
        label=_("Files"),
        help_text=_(
            "IBGE's mesh of municipalities as GeoJSON, for Brazil or for some states. Each feature "
            "needs its municipality's code, as in “codarea” or “CD_MUN”."
        ),
    )


@admin.register(OutlineSet)
class OutlinesAdmin(DatasetAdmin):
    upload_form = OutlinesForm
    purpose = _(
        "The outlines of the municipalities, from which the maps are drawn and neighbours are "
        "found. Without them, the states are shown as tiles."
    )
    preview_template = "admin/projections/outlines_preview.html"
    rank = 4

    def summary(self, dataset: OutlineSet) -> str:
        count = len(outlined_codes(dataset))
        words = ngettext("%(count)s outline", "%(count)s outlines", count)
        return words % {"count": formats.number(count)}

    def preview_context(self, request: HttpRequest, dataset: OutlineSet) -> dict[str, Any]:
        atlas = load_atlas(dataset)
        assert atlas is not None
        towns, states = atlas.towns, atlas.states
        frame = Frame.around(towns.points, width=1600, aspects=(0.4, 1.0))
        owners = list(map(uf_of, towns.codes))
        return {
            "frame": frame,
            "towns": "".join(paths(towns, towns.codes, frame)),
            "states": "".join(paths(states, states.codes, frame)),
            "count": len(owners),
            "ufs": [(uf, owners.count(uf.code), uf.code in states) for uf in UFS],
        }
