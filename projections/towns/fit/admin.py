"""Municipal fits, and the table of parents that they draw on."""

import time
from itertools import chain
from typing import TYPE_CHECKING, Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from projections import formats
from projections.clocks.shares import FigureKind, Parent
from projections.datasets.admin.base import DatasetAdmin, ModelAdmin, Step, watch
from projections.datasets.admin.forms import TablesUploadForm, refusal_as_invalid
from projections.datasets.admin.permissions import LOAD, EditedByLoaders, actor_of
from projections.datasets.kinds import Job
from projections.datasets.loading import free_name, start_upload
from projections.datasets.originals import originals_of
from projections.datasets.selectors import understood_of, uploads_of
from projections.messages import Refusal
from projections.readers.labels.places import parse_municipality
from projections.revisions.selectors import public_revision
from projections.towns.fit import review
from projections.towns.fit.editions import parse_years
from projections.towns.fit.models import MunicipalFit, Parentage
from projections.towns.fit.selectors import (
    count_municipalities,
    load_municipalities,
    loaded_parents,
    stored_names,
)
from projections.translation import say

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class FitForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("What a plain table is"),
        required=False,
        choices=[
            ("", _("Unofficial figures")),
            (FigureKind.CENSUS.value, _("A census")),
            (FigureKind.ESTIMATE.value, _("Official estimates")),
        ],
        help_text=_("For a table whose title and source do not say. IBGE's own tables do."),
    )
    years = forms.CharField(
        label=_("The two years"),
        required=False,
        help_text=_(
            "Such as 2010,2024, to fit on these alone. If it is blank, the clocks pass through the "
            "earlier censuses and every estimate since the latest one."
        ),
    )
    plain = forms.BooleanField(
        label=_("Plain AiBi"),
        required=False,
        help_text=_(
            "The method as published, on two years. It reverses every trend once a UF shrinks."
        ),
    )
    raw = forms.BooleanField(
        label=_("Use the raw counts"),
        required=False,
        help_text=_("Plain AiBi, on figures that are not scaled to add up to the revision's UFs."),
    )

    def clean_years(self) -> list[int] | None:
        with refusal_as_invalid():
            return list(parse_years(text)) if (text := self.cleaned_data["years"]) else None


class MunicipalUploadForm(FitForm, TablesUploadForm):  # type: ignore[misc]
    """Its field `kind` is that of the figures, and its attribute that of the dataset."""


@admin.register(MunicipalFit)
class MunicipalFitAdmin(DatasetAdmin):
    upload_form = MunicipalUploadForm
    purpose = _(
        "A clock for every municipality. Load a census and IBGE's latest estimates, such as "
        "CD2022_Populacao_2010_Compatibilizada and POP2024, or a plain table of place, year and "
        "population. Years that were loaded before are kept. A table of child and parent may "
        "come with them."
    )
    preview_template = "admin/projections/municipal_preview.html"

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("pending")

    def summary(self, dataset: MunicipalFit) -> str:
        count = count_municipalities(dataset)
        return gettext("Municipalities with a clock: %(count)s") % {"count": formats.number(count)}

    def preview_context(self, request: HttpRequest, dataset: MunicipalFit) -> dict[str, Any]:
        from projections.towns.fit.loader import as_if_activated  # a server need not

        try:
            own = as_if_activated(dataset)
        except Refusal:  # the gate's verdict, on the same page, says why
            own = load_municipalities(dataset)
        upload = next(iter(uploads_of(dataset)), None)
        options = upload.options if upload else {}
        initial = {**options, "years": ",".join(map(str, options.get("years") or []))}
        context: dict[str, Any] = {
            "count": sum(len(shares.codes) for shares in own.ufs.values()),
            "understood": understood_of(dataset),
            "fit_form": upload and FitForm(initial=initial, label_suffix=""),
        }
        # Another revision or fit may have been activated since the files were read.
        if revision := public_revision():
            changes = review.largest_changes(load_municipalities(), own, revision, int(time.time()))
            context |= {
                "headline_template": "admin/projections/municipal_headline.html",
                "revision": revision,
                "anchored": review.is_anchored(own, revision),
                "changes": changes,
                "flat_ufs": review.flat_ufs(own, revision),
                "eased": review.eased(own, revision),
            }
        return context

    def steps(self) -> dict[str, tuple[str, Step]]:
        return super().steps() | {"refit": (LOAD, self._refit)}

    def _refit(self, request: HttpRequest, dataset: MunicipalFit) -> HttpResponse | None:
        """Start a new draft from the same files."""
        form, upload = FitForm(request.POST), next(iter(uploads_of(dataset)), None)
        if upload is None:
            raise Refusal("{name} came with Popclock, and has no files.", name=dataset.slug)
        if not form.is_valid():
            messages.error(request, " ".join(map(str, chain(*form.errors.values()))))
            return None
        kept = {name: upload.options.get(name) for name in ("any_size", "stated")}
        name = free_name(dataset.kind, dataset.slug[:50])
        job = Job(
            kind=dataset.kind,
            name=name,
            files=originals_of(upload),
            options=form.cleaned_data | kept | {"title": name},
            actor=actor_of(request),
        )
        return watch(start_upload(job=job))


class ExplainedList(ModelAdmin):
    """For the two small tables beside the fits: a list that says what it is for."""

    purpose: "StrOrPromise"
    actions = None
    change_list_template = "admin/projections/municipal_list.html"

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = capfirst(self.opts.verbose_name_plural)
        return super().changelist_view(request, {"title": title, "purpose": self.purpose})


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
        if not self.errors and (problem := Parent(data["child"], data["parent"]).problem):
            self.add_error("parent", say(problem))
        if any(row.child == data.get("child") for row in loaded_parents()):
            message = gettext(
                "Its parents came in a file, which comes before this table. Load another such "
                "file, or roll back the fit that brought it."
            )
            self.add_error("child", message)
        return data


@admin.register(Parentage)
class ParentageAdmin(EditedByLoaders, ExplainedList):
    purpose = _(
        "A municipality that was created after the first year of a fit takes its first figure "
        "from those that it was split from. A change here counts from the next fit. A table of "
        "parents that was loaded with a fit comes before these rows."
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
