"""Custom areas."""

import re
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from projections.datasets.admin.permissions import EditedByActivators, actor_of
from projections.messages import Refusal
from projections.towns.areas import custom
from projections.towns.fit.admin import ExplainedList
from projections.towns.fit.models import CustomArea
from projections.towns.fit.selectors import stored_names
from projections.translation import say

# A comma parts codes, but may also stand within a name: "Bom Jesus, PI".
_BETWEEN = re.compile(r"[\r\n;]+|(?<=\d)[,\s]+(?=\d{6})|,(?!\s*[A-Za-z]{2}\s*(?:[\r\n;,]|$))")


class AreaForm(forms.ModelForm):  # type: ignore[type-arg]
    members = forms.CharField(
        label=_("Municipalities"),
        widget=forms.Textarea({"rows": 14}),
        max_length=400_000,
        help_text=_(
            "One a line: IBGE's code, or the name, with the UF where names repeat, as in "
            "Bom Jesus (PI). They may be of several UFs."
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
        try:
            custom.check_area_slug(slug)
        except Refusal as refusal:
            raise forms.ValidationError(say(refusal)) from None
        return slug

    def clean_members(self) -> list[str]:
        try:
            return list(custom.find_members(_BETWEEN.split(self.cleaned_data["members"])))
        except Refusal as refusal:
            raise forms.ValidationError(say(refusal)) from None


@admin.register(CustomArea)
class AreaAdmin(EditedByActivators, ExplainedList):
    purpose = _(
        "An area is a set of municipalities with a clock of its own, which adds up theirs. It is "
        "on the site as soon as it is saved."
    )
    form = AreaForm
    list_display = ["name", "slug", "size"]
    search_fields = ["name", "slug"]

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
