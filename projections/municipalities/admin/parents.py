"""The table of parents that municipal fits draw on."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from projections.datasets.admin.permissions import EditedByLoaders
from projections.municipalities.admin.fits import ExplainedList
from projections.municipalities.models import Parentage
from projections.municipalities.parents_table import parentage_problem
from projections.municipalities.selectors import stored_names
from projections.readers.cells.places import parse_municipality
from projections.translation import say


class ParentageForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Parentage
        fields = ["child", "parent", "share"]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for field in [field for field in ("child", "parent") if field in data]:
            mention = parse_municipality(data[field])
            data[field] = mention.code
            if not (mention.code and mention.uf):
                self.add_error(field, gettext("This is not a municipality's code."))
        if data.get("share") is not None and data["share"] <= 0:
            self.add_error("share", gettext("A share is greater than zero."))
        if not self.errors and (problem := parentage_problem(data["child"], data["parent"])):
            self.add_error("parent", say(problem))
        return data


@admin.register(Parentage)
class ParentageAdmin(EditedByLoaders, ExplainedList):
    purpose = _(
        "A municipality that was created after the first year of a fit takes its first figure "
        "from those that it was split from. A change here counts from the next fit."
    )
    form = ParentageForm
    list_display = ["new", "old", "share"]
    search_fields = ["child", "parent"]

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist, names = super().get_changelist_instance(request), stored_names()
        for row in changelist.result_list:
            row.labels = [f"{code} {names.get(code, '')}" for code in (row.child, row.parent)]
        return changelist

    @admin.display(description=_("new municipality"), ordering="child")
    def new(self, row: Any) -> Any:
        return row.labels[0]

    @admin.display(description=_("split from"), ordering="parent")
    def old(self, row: Any) -> Any:
        return row.labels[1]
