"""Uploading births and deaths, and previewing the children by school stage."""

from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.http import HttpRequest
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from projections.datasets.admin.base import DatasetAdmin
from projections.datasets.admin.forms import FilesField, TablesUploadForm
from projections.datasets.selectors import understood_of
from projections.formats import language
from projections.school_age.chart import STAGE_NAMES, stage_charts
from projections.school_age.models import SchoolAgeSet
from projections.school_age.selectors import (
    count_places,
    place_to_preview,
    search_places,
)
from projections.school_age.series import counts, notes_on

_PLACES_A_PAGE = 60


class SchoolAgeForm(TablesUploadForm):
    files: Any = None
    births = FilesField(
        label=_("Births"),
        help_text=_(
            "SIDRA's table 2609 with every year under both “Ano” and “Ano de nascimento”, or a "
            "table with the columns place, year and births."
        ),
    )
    deaths = FilesField(
        label=_("Deaths"),
        help_text=_(
            "SIDRA's table 2654 with each age from “Menos de 1 ano” to “14 anos” and “15 a 19 "
            "anos”, or a table with the columns place, year, age and deaths."
        ),
    )
    allow_gaps = forms.BooleanField(
        label=_("Allow gaps"),
        required=False,
        help_text=_(
            "Leave empty what depends on a missing or impossible figure, instead of refusing "
            "the files."
        ),
    )


@admin.register(SchoolAgeSet)
class SchoolAgeAdmin(DatasetAdmin):
    upload_form = SchoolAgeForm
    purpose = _(
        "Children by school stage for any place, from the civil registry's births and deaths "
        "(SIDRA's tables 2609 and 2654). The projection shows beside them once the revision has "
        "single ages (tab1_idade_simples)."
    )
    preview_template = "admin/projections/school_age_preview.html"
    rank = 3

    def summary(self, dataset: SchoolAgeSet) -> str:
        count = count_places(dataset)
        return ngettext("%(count)s place", "%(count)s places", count) % {"count": count}

    def preview_context(self, request: HttpRequest, dataset: SchoolAgeSet) -> dict[str, Any]:
        search = request.GET.get("q", "")[:120].replace("\0", "")
        listed = search_places(dataset, search)
        page = Paginator(listed, _PLACES_A_PAGE).get_page(request.GET.get("page"))
        series = place_to_preview(dataset, request.GET.get("place", "").replace("\0", ""), search)
        rows = zip(series.years, counts(series.stages), strict=True)
        return {
            "place_count": count_places(dataset),
            "understood": understood_of(dataset),
            "series": series,
            "stage_names": STAGE_NAMES,
            "charts": stage_charts(
                series, None, year=series.years[-1], language=language(), translate=gettext
            ),
            "years": [(year, stages, series.is_provisional(year)) for year, stages in rows],
            "notes": notes_on([series]),
            "search": search,
            "page": page,
            "places": [
                (each, counts(each.stages)[-1]) for each in (row.to_series() for row in page)
            ],
        }
