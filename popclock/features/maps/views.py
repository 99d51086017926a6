"""A place's map as a page and as a section, and a municipality among its neighbours."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy

from popclock.features.maps.countries import has_map_of_countries
from popclock.features.maps.figures import Figure, atlas_of, towns_figure, towns_layout
from popclock.features.maps.rows import (
    is_beyond_horizon,
    leader,
    measures_at_hand,
    official_sources,
    related_places,
    table_of,
)
from popclock.features.maps.scales import GROWTH, SCALES, SIZE
from popclock.routes import Cost, route
from popclock.site.links import link
from popclock.site.replies import chosen, page
from popclock.site.section import Section
from popclock.site.visit import CHOICES, Visit
from projections import formats
from projections.clocks.ranking import Sizes, has_every_town, read_towns, sizes_within
from projections.geography import Kind
from projections.messages import shortened
from projections.municipal_codes import uf_of
from projections.rankings import By, measure, ranked

_MOST_ROWS = 1000  # more than any state has; a larger map is tabulated state by state


@route("<place>/map", *CHOICES, "by", cost=Cost.COSTLY)
@page
def map_page(request: HttpRequest, place: str) -> HttpResponse:
    visit, by = Visit.of(request, place), chosen(request, "by", By.GROWTH)
    if has_map_of_countries(visit.place):
        anchor = "#in-the-world" if visit.place.kind is Kind.COUNTRY else "#map"
        return redirect(visit.link() + anchor)
    towns_layout(visit)  # a place with no outlines is refused first
    if visit.place.kind is Kind.MUNICIPALITY:
        return redirect(visit.link() + "#neighbours")
    towns = sizes_within(visit.catalog, visit.place, visit.revision, visit.at, visit.method)
    ranking = ranked(towns, measure(visit.catalog, visit.reading, towns, by), descending=True)
    offered = (by, *measures_at_hand(visit, towns))
    scales = [scale for scale in SCALES.values() if scale.by in offered]
    context = summary(visit, towns_figure(visit, scales, SCALES[by]), towns) | {
        "lead": by not in (By.GROWTH, By.POPULATION)
        and leader(visit, ranking, by, descending=True),
        "sources": by is By.OFFICIAL and official_sources(visit, towns),
        "visit": visit,
        "place": visit.place,
        "related": related_places(visit),
        "download": link("/api/v1/ranking", lang="", within=visit.place.code, by=by, **visit.query),
    }
    if len(towns) <= _MOST_ROWS:
        context |= table_of(visit, ranking, by)
    else:
        context["states"] = _by_state(visit, towns)
    return render(request, "maps/page.html", context)


def summary(visit: Visit, figure: Figure, towns: Sizes) -> dict[str, Any]:
    """Return what a page says of a map of many municipalities."""
    places, drawn = visit.catalog.places, {*figure.layout.codes, *figure.layout.insets}
    (fastest,) = towns[[towns.growth.argmax()]]
    return {
        "figure": figure,
        "count": len(towns),
        "whole": has_every_town(visit.catalog, visit.place),
        "beyond": is_beyond_horizon(visit, fastest.code),
        "growing": int((towns.growth > 0).sum()),
        "fastest": places[fastest.code],
        "rate": formats.percent(fastest.growth, 2),
        "undrawn": shortened([places[code].label for code in towns.codes if code not in drawn]),
        "insets": [places[code].name for code in figure.layout.insets if code in places],
    }


def _by_state(visit: Visit, towns: Sizes) -> list[dict[str, Any]]:
    rates: dict[str | None, list[float]] = {}
    for town in towns:
        rates.setdefault(uf_of(town.code), []).append(town.growth)
    return [
        {
            "place": place,
            "count": len(rates[place.code]),
            "growing": sum(rate > 0 for rate in rates[place.code]),
            "shrinking": sum(rate < 0 for rate in rates[place.code]),
        }
        for place in visit.catalog.places
        if place.code in rates
    ]


_MOST_COMPARED = 4  # neighbours, beside the town itself


def _map(visit: Visit) -> dict[str, Any] | None:
    catalog, place = visit.catalog, visit.place
    if not has_every_town(catalog, place):
        return None
    figure = towns_figure(visit, [GROWTH, SIZE])
    towns = sizes_within(catalog, place, visit.revision, visit.at, visit.method)
    return summary(visit, figure, towns) if len(figure.layout.codes) > 1 else None


def _neighbours(visit: Visit) -> dict[str, Any] | None:
    catalog, code = visit.catalog, visit.place.code
    if not (atlas := atlas_of(catalog)):
        return None
    around = atlas.around(code)
    towns = read_towns(catalog, (code, *around), visit.revision, visit.at, visit.method)
    others = [town for town in towns if town.code != code]
    if not others or len(others) < len(around):
        return None
    own = next(town for town in towns if town.code == code)
    island = atlas.islands.get(code)
    alike = sorted(others, key=lambda town: abs(town.population - own.population))
    compared = ",".join(town.code for town in [own, *alike[:_MOST_COMPARED]])
    # Those that it outpaces, in its own direction.
    slower = sum((own.growth - town.growth) * own.growth > 0 for town in others)
    parents = [catalog.places[parent].name for parent in atlas.parents.get(code, ())]
    return {
        **table_of(visit, ranked(towns, towns.growth, descending=True), By.GROWTH, code),
        "figure": towns_figure(visit, [GROWTH]),
        "count": len(others),
        "growing": own.growth >= 0,
        "rate": formats.percent(abs(own.growth), 2),
        "steady": round(own.growth, 2) == 0,
        "growing_around": sum(town.growth > 0 for town in others),
        "slower": slower,
        "faster": len(others) - slower,
        "nearest": island and catalog.places[island.nearest[0]],
        # The outlines are too coarse to measure a strait.
        "kilometres": island and island.remote and formats.number(round(island.kilometres, -1)),
        "parents": parents and formats.listed(parents),
        "compare": link("/compare", places=compared, **visit.query),
        "state_map": not catalog.municipalities.is_whole_ufs(visit.place)
        and visit.link(catalog.places[str(visit.place.parent)], "map"),
    }


_NEEDS: dict[str, Any] = {
    "database": True,
    "folded": True,
    "scripts": ("popclock/map.js",),
    "styles": ("popclock/map.css",),
}
MAP = Section("maps/map", gettext_lazy("Map"), _map, kinds=(Kind.UF, Kind.AREA), **_NEEDS)
NEIGHBOURS = Section(
    "maps/neighbours", gettext_lazy("Neighbours"), _neighbours, kinds=(Kind.MUNICIPALITY,), **_NEEDS
)
