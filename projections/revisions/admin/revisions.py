"""The admin pages of revisions: loading one, its preview, and changing a draft."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from projections import formats
from projections.charts import Chart, Line, LineChart, Stack, StackedBars
from projections.clocks.clock import Clock
from projections.clocks.instants import to_datetime
from projections.clocks.revision import LoadedRevision
from projections.datasets.admin.base import DatasetAdmin, Step, find
from projections.datasets.admin.forms import TablesUploadForm, refusal_as_invalid
from projections.datasets.admin.permissions import ACTIVATE, LOAD, actor_of
from projections.datasets.selectors import uploads_of
from projections.geography import HOME, PLACES, WORLD, Kind, Place, fold
from projections.messages import Message, Refusal, Uncovered
from projections.methods.clocks import Method
from projections.methods.cubic import Cubic, parse_window
from projections.methods.fitting import known
from projections.revisions.admin.additions import additions_to
from projections.revisions.models import Revision
from projections.revisions.selectors import active_revision, is_bundled, load_revision
from projections.revisions.services import can_remove_tables, change_draft, remove_tables
from projections.tables import Floats, Ints, Measure, Table
from projections.translation import name_of, say

_MARGIN = 5  # years of annual figures drawn on each side of the window


@dataclass(frozen=True, slots=True)
class PlaceRow:
    place: Place
    cubic: Cubic | None  # None where only the active revision has the place
    before: int | None
    after: int | None

    @property
    def jump(self) -> int | None:
        return None if self.before is None or self.after is None else self.after - self.before

    @property
    def jump_percent(self) -> float | None:
        return 100 * self.jump / self.before if self.before and self.jump is not None else None


def count_of(revision: LoadedRevision | None, place: Place, at: int) -> int | None:
    if revision is None or place.code not in revision.tracks:
        return None
    try:
        return Clock(place, revision, revision.tracks[place.code]).read(at).population
    except Uncovered:
        return None


def place_rows(revision: LoadedRevision, active: LoadedRevision | None, at: int) -> list[PlaceRow]:
    replaced = active.places if active and active.scope == revision.scope else {}
    return [
        PlaceRow(
            place,
            revision.cubic(code),
            count_of(active, place, at),
            count_of(revision, place, at),
        )
        for code, place in PLACES.items()
        if code in revision.places or code in replaced
    ]


def fit_charts(
    revision: LoadedRevision, active: LoadedRevision | None, place: Place
) -> list[Chart]:
    """Return the curve over its figures and, where those are loaded, what it misses them by."""
    cubic = revision.fits[place.code][Measure.POPULATION]
    within_year = revision.basis.reference_month / 12
    lines = [_curve(gettext("Fitted curve"), cubic, within_year, is_rival=False)]
    if active and (rival := active.cubic(place.code)):
        label = gettext("On the site now (%(name)s)") % {"name": active.slug}
        lines.append(_curve(label, rival, active.basis.reference_month / 12, is_rival=True))
    annual = revision.table(place.code)
    if annual is None:
        return [LineChart(title=name_of(place), note=gettext("People"), lines=lines)]
    shown = known(annual).between(cubic.first_year - _MARGIN, cubic.last_year + _MARGIN)
    dots = Line(
        gettext("Annual figures"), _dated(shown.years, within_year), shown.values, 2, dots=True
    )
    return [
        LineChart(title=name_of(place), note=gettext("People"), lines=[*lines, dots]),
        _residuals(cubic, shown.between(cubic.first_year, cubic.last_year), within_year),
    ]


def _dated(years: Ints, within_year: float) -> Floats:
    return np.add(years, within_year, dtype=np.float64)


def _curve(label: str, cubic: Cubic, within_year: float, *, is_rival: bool) -> Line:
    years = _dated(np.arange(cubic.first_year, cubic.last_year + 1), within_year)
    return Line(label, years, cubic.at(years), "muted" if is_rival else 1, dashed=is_rival)


def _residuals(cubic: Cubic, annual: Table, within_year: float) -> Chart:
    residuals = annual.values - cubic.at(_dated(annual.years, within_year))
    return StackedBars(
        title=gettext("Residuals"),
        note=gettext("The annual figure minus the curve, in people"),
        years=annual.years,
        stacks=[Stack(gettext("Residual"), residuals, tone=2)],
    )


def _scopes() -> list[tuple[str, str]]:
    first = [PLACES[HOME], PLACES[WORLD]]
    countries = [p for p in PLACES.values() if p.kind is Kind.COUNTRY and p not in first]
    countries.sort(key=lambda place: fold(name_of(place)))
    named = [(place.code, name_of(place)) for place in (*first, *countries)]
    return [("", gettext("As the files say")), *named]


class RevisionUploadForm(TablesUploadForm):
    extends = True

    name = forms.CharField(
        label=_("Name"),
        max_length=60,
        help_text=_(
            "A new name, such as IBGE 2027, makes a draft that only operators see. The name of "
            "an existing revision makes a draft of tables for it, if their figures agree with it."
        ),
    )
    publisher = forms.CharField(
        label=_("Publisher"),
        max_length=100,
        required=False,
        help_text=_("Pages credit a new revision to it. IBGE's and the UN's files name theirs."),
    )
    official = forms.BooleanField(
        label=_("The figures are a statistics office's own."), initial=True, required=False
    )
    window = forms.CharField(
        label=_("Window (optional)"),
        max_length=20,
        required=False,
        help_text=_("The years that the curve fits, as in 2022-2042. You can change it later."),
    )

    country = forms.ChoiceField(
        label=_("Country"),
        required=False,
        choices=_scopes,
        help_text=_("The one to take from a table of many countries. The world takes them all."),
    )

    def clean_window(self) -> list[int] | None:
        text = self.cleaned_data["window"]
        with refusal_as_invalid():
            return list(parse_window(text)) if text else None


class DraftForm(forms.Form):
    first_year = forms.IntegerField(label=_("First year"), min_value=1000, max_value=8999)
    last_year = forms.IntegerField(label=_("Last year"), min_value=1000, max_value=8999)
    default_method = forms.TypedChoiceField(
        label=_("Default method"),
        coerce=Method,
        widget=forms.RadioSelect,
        choices=[
            (Method.MONTHLY.value, _("monthly: IBGE's published method")),
            (Method.CONTINUOUS.value, _("continuous: as IBGE's own clock ran")),
            (Method.ANCHORED.value, _("anchored: through every annual figure")),
        ],
    )


@admin.register(Revision)
class RevisionAdmin(DatasetAdmin):
    upload_form = RevisionUploadForm
    purpose = _(
        "The population projections that run the clocks. Load IBGE's or the UN's files, an "
        "export of SIDRA or TabNet, or a plain table of place, year and population."
    )
    public_while_inactive = True
    preview_template = "admin/projections/revision_preview.html"
    rank = 0

    def summary(self, dataset: Revision) -> str:
        if dataset.amends:
            return gettext("Tables for %(name)s") % {"name": dataset.amends.slug}
        place = PLACES[dataset.country]
        count = count_of(load_revision(dataset), place, int(time.time()))
        return f"{name_of(place)}: {formats.number(count)}"

    def preview_context(self, request: HttpRequest, dataset: Revision) -> dict[str, Any]:
        revision = load_revision(dataset)
        rival = active_revision(dataset.country) or active_revision(WORLD)
        active = load_revision(rival) if rival and rival.pk != dataset.pk else None
        at = int(dataset.activate_at.timestamp() if dataset.activate_at else time.time())
        rows = place_rows(revision, active, at)
        fitted = [row for row in rows if row.cubic]
        code = request.GET.get("place")
        charted = next((row for row in fitted if row.place.code == code), fitted[0])
        span = revision.common_span
        reports = [upload.report for upload in reversed(uploads_of(dataset))]
        understood = (Message.from_json(m) for report in reports for m in report["understood"])
        return {
            "headline_template": "admin/projections/revision_headline.html",
            "rows": rows,
            "headline": fitted[0],
            "farthest": max(fitted, key=lambda row: abs(row.jump_percent or 0)),
            "compared": active is not None,
            "moment": to_datetime(at, revision.basis),
            "start": to_datetime(span.start, revision.basis),
            "end": to_datetime(span.end, revision.basis),
            "place_count": len(fitted),
            "charted": charted.place,
            "charts": fit_charts(revision, active, charted.place),
            "understood": list(dict.fromkeys(understood)),
            "draft_form": DraftForm(initial=vars(dataset), label_suffix=""),
            "additions": additions_to(revision) if revision.official else [],
            "fetchable": is_bundled(dataset),
            "removable": can_remove_tables(dataset),
        }

    def steps(self) -> dict[str, tuple[str, Step]]:
        return super().steps() | {"refit": (LOAD, self._refit), "strip": (ACTIVATE, self._strip)}

    def _refit(self, request: HttpRequest, revision: Revision) -> HttpResponse | None:
        form = DraftForm(request.POST, label_suffix="")
        if form.is_valid():
            chosen = form.cleaned_data
            try:
                change_draft(
                    revision=revision,
                    window=(chosen["first_year"], chosen["last_year"]),
                    default_method=chosen["default_method"],
                    actor=actor_of(request),
                )
            except Refusal as refusal:
                form.add_error(None, say(refusal))
            else:
                messages.success(request, gettext("The draft was fitted again."))
                return None
        messages.error(request, " ".join(str(e) for errors in form.errors.values() for e in errors))
        return self.preview(request, find(self, request, str(revision.pk)), draft_form=form)

    def _strip(self, request: HttpRequest, revision: Revision) -> None:
        remove_tables(revision=revision, actor=actor_of(request))
        messages.success(request, gettext("The tables were removed."))
