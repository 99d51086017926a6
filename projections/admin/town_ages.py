"""Uploading ages, births and deaths by municipality, and trying them on a town."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from projections.catalog import load_catalog
from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.events import yearly_count
from projections.datasets.admin.base import DatasetAdmin
from projections.datasets.admin.forms import TablesUploadForm
from projections.datasets.selectors import understood_of
from projections.indicators import OLD
from projections.messages import Message, Refusal, Uncovered
from projections.methods.age_counts import AgeCounts
from projections.tables import Measure
from projections.towns.ages.chart import compared_pyramid
from projections.towns.ages.estimates import TownEstimates
from projections.towns.ages.events import TownEvents, is_town_or_area
from projections.towns.ages.models import TownTables
from projections.towns.ages.selectors import codes_by_year, entries, holdings
from projections.towns.ages.tables import MEASURE_NAMES, spans
from projections.translation import say


@dataclass(frozen=True, slots=True)
class Sample:
    """One town or area in one year, under one set of tables. None where it is not modelled."""

    counts: AgeCounts | None
    births: float | None
    deaths: float | None
    refusal: Message | None  # why it has no ages

    @property
    def median_age(self) -> float | None:
        return self.counts.median_age() if self.counts else None

    @property
    def old(self) -> float | None:
        return self.counts.aged(OLD) if self.counts else None


def sample(estimates: TownEstimates, clock: Clock, year: int) -> Sample:
    counts, refusal = None, None
    try:
        counts = estimates.ages(clock, year).counts
    except Uncovered as error:
        refusal = error.message
    births, deaths = (_events(estimates, clock, m, year) for m in (Measure.BIRTHS, Measure.DEATHS))
    return Sample(counts, births, deaths, refusal)


def _events(estimates: TownEstimates, clock: Clock, measure: Measure, year: int) -> float | None:
    with suppress(Uncovered):
        part = TownEvents(estimates).share(clock.place, clock.revision, measure, year).part
        counts = {uf: yearly_count(clock.revision, uf, measure, year) for uf in part}
        if None not in counts.values():
            return sum(part[uf] * (count or 0) for uf, count in counts.items())
    return None


def clock_to_sample(catalog: Catalog, dataset: TownTables, typed: str) -> Clock:
    """Return the clock of the town or area typed, or of the largest town that the tables have."""
    if typed:
        if not is_town_or_area(clock := catalog.clock(typed)):
            raise Refusal("{place} is not a municipality or an area.", place=clock.place.names)
        return clock
    listed, sizes = set().union(*codes_by_year(dataset).values()), catalog.municipalities.sizes()
    if not (shared := listed.intersection(sizes)):
        raise Refusal("None of these municipalities has a clock yet. Load their populations too.")
    return catalog.clock(max(shared, key=sizes.__getitem__))


@admin.register(TownTables)
class TownTablesAdmin(DatasetAdmin):
    upload_form = TablesUploadForm
    purpose = _(
        "A pyramid, births and deaths for every town. Load DATASUS's POPSBR file, or a census "
        "table by municipality, sex and age. Registered births and deaths by municipality make "
        "them better. A load keeps whatever it does not replace."
    )
    preview_template = "admin/projections/town_ages_preview.html"
    rank = 2

    def summary(self, dataset: TownTables) -> str:
        held = holdings(entries(dataset))
        return " ".join(
            f"{say(name)}: {spans(years)}."
            for measure, name in MEASURE_NAMES.items()
            if (years := [each.year for each in held if each.measure is measure])
        )

    def preview_context(self, request: HttpRequest, dataset: TownTables) -> dict[str, Any]:
        typed, year = request.GET.get("q", "").strip()[:120], timezone.localdate().year
        held = [(MEASURE_NAMES[each.measure], each) for each in holdings(entries(dataset))]
        understood = understood_of(dataset)
        context = {"understood": understood, "holdings": held, "search": typed, "year": year}
        catalog = load_catalog()
        try:
            clock = clock_to_sample(catalog, dataset, typed)
        except Refusal as refusal:
            return context | {"refusal": refusal.message}
        own = sample(TownEstimates(catalog, dataset), clock, year)
        samples = [(gettext("With these tables"), own)]
        if not dataset.active:
            live = sample(TownEstimates(catalog), clock, year)
            samples.insert(0, (gettext("On the site now"), live))
        return context | {
            "place": clock.place,
            "samples": samples,
            "refusal": own.refusal,
            "pyramid": own.counts
            and compared_pyramid(clock.place.label, own.counts, None, gettext),
        }
