"""Births, deaths and the official figure, as static/embeds/figures.js shows them in a widget."""

from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from django.db import Error as DatabaseError
from django.utils.translation import gettext

from popclock.site.visit import Visit
from projections import formats
from projections.clocks.official import latest_official
from projections.messages import Uncovered
from projections.towns.ages.events import events_of


class Figure(NamedTuple):
    label: str  # with {} for the people
    people: int | None  # None where the server has no figure

    @property
    def line(self) -> str:
        return self.label.format("—" if self.people is None else formats.number(self.people))


def figure_words() -> dict[str, str]:
    return {
        "births": gettext("Births this year (modelled): {}"),
        "deaths": gettext("Deaths this year (modelled): {}"),
        "official": gettext("Official figure: {}"),
        "census": gettext("{year} census: {}"),
        "estimate": gettext("Official estimate for {year}: {}"),
        "projection": gettext("Official projection for {year}: {}"),
    }


def figures_of(visit: Visit, parts: Collection[str]) -> dict[str, Figure]:
    """Return the figure of each of the widget's `parts` that is one."""
    words = figure_words()
    figures: dict[str, Figure] = {}
    if flows := [part for part in ("births", "deaths") if part in parts]:
        totals = _this_year(visit)
        figures |= {part: Figure(words[part], totals.get(part)) for part in flows}
    if "official" in parts:
        figures["official"] = Figure(words["official"], None)
        if last := latest_official(visit.catalog, visit.place, visit.moment.date(), visit.revision):
            label = words.get(last.kind, words["official"]).replace("{year}", str(last.date.year))
            figures["official"] = Figure(label, last.population)
    return figures


def _this_year(visit: Visit) -> dict[str, int | None]:
    # A town's need the database. Its count does not, and must still be shown without it.
    with suppress(Uncovered, DatabaseError):
        events = events_of(visit.catalog, visit.clock, visit.at, visit.method)
        return {"births": events.births.this_year, "deaths": events.deaths.this_year}
    return {}
