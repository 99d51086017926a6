"""The admin pages of areas: uploading a set, and editing a custom one."""

import re
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from projections.datasets.admin.base import DatasetAdmin, is_pressed, refusals_shown
from projections.datasets.admin.forms import FilesField, UploadForm, refusal_as_invalid
from projections.datasets.admin.log import check_seen, what_was_done, who_did
from projections.datasets.admin.permissions import ACTIVATE, EditedByActivators, actor_of, require
from projections.datasets.publishing import changing
from projections.datasets.selectors import latest_action
from projections.municipal_codes import uf_of
from projections.towns.areas import custom
from projections.towns.areas.models import MetropolitanSet
from projections.towns.areas.regions import beside
from projections.towns.areas.selectors import live_sets
from projections.towns.fit.admin import ExplainedList
from projections.towns.fit.models import CustomArea
from projections.towns.fit.selectors import load_municipalities, stored_names

_MOST_UNDOABLE = 5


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


class AreaForm(forms.ModelForm):  # type: ignore[type-arg]
    members = forms.CharField(
        label=_("Municipalities"),
        widget=forms.Textarea({"rows": 14}),
        max_length=400_000,
        help_text=_(
            "One a line: IBGE's code, or the name, with the UF where names repeat, as in "
            "Bom Jesus (PI). They may be of several UFs. Rows pasted from a spreadsheet work too."
        ),
    )

    class Meta:
        model = CustomArea
        fields = ["name", "slug", "members"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk:
            names = stored_names()
            # A name is only there to be read, so nothing in it may look like a separator.
            self.initial["members"] = "\n".join(
                f"{code} {re.sub(r'[;,0-9]', '', names.get(code, ''))}".strip()
                for code in self.instance.members
            )

    def clean_slug(self) -> str:
        slug: str = self.cleaned_data["slug"].lower()
        with refusal_as_invalid():
            custom.check_area_slug(slug)
        return slug

    def clean_members(self) -> list[str]:
        with refusal_as_invalid():
            return list(custom.find_members(self.cleaned_data["members"].splitlines()))


@admin.register(CustomArea)
class AreaAdmin(EditedByActivators, ExplainedList):
    purpose = _(
        "An area is a set of municipalities with a clock of its own, which adds up theirs. It is "
        "on the site as soon as it is saved."
    )
    form = AreaForm
    list_display = ["name", "slug", "size"]
    search_fields = ["name", "slug"]
    change_list_template = "admin/projections/area_list.html"

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self._undo)
        undo = path("<slug:slug>/undo/", view, name="projections_customarea_undo")
        return [undo, *super().get_urls()]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        seen, response = latest_action(), super().changelist_view(request)
        if isinstance(response, TemplateResponse) and response.context_data:
            latest = custom.undoable_changes()[:_MOST_UNDOABLE]
            undoable = [(each, who_did(each), what_was_done(each)) for each in latest]
            response.context_data |= {"seen": seen, "undoable": undoable}
        return response

    def _undo(self, request: HttpRequest, slug: str) -> HttpResponse:
        require(request, ACTIVATE)
        if is_pressed(request):
            with refusals_shown(request), changing():
                check_seen(request, kind=CustomArea.KIND, name=slug)
                custom.undo_area(slug=slug, actor=actor_of(request))
                messages.success(request, _("The change was undone."))
        return redirect("admin:projections_customarea_changelist")

    def name_in_log(self, row: CustomArea) -> str:
        return row.slug

    def record(self, *args: Any, **details: Any) -> None:
        """Leave the log to the services, which keep what an undo needs."""

    @admin.display(description=_("municipalities"))
    def size(self, area: CustomArea) -> int:
        return len(area.members)

    def get_view_on_site_url(self, obj: CustomArea | None = None) -> str | None:
        return f"/{obj.slug}" if obj else None

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["slug"] if obj else []

    def save_model(self, request: HttpRequest, obj: CustomArea, form: Any, change: bool) -> None:
        obj.pk = custom.save_area(area=obj.to_area(), actor=actor_of(request), new=not change).pk

    def delete_model(self, request: HttpRequest, obj: CustomArea) -> None:
        custom.delete_area(slug=obj.slug, actor=actor_of(request))
