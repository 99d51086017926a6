"""A place's map as a page of its own, with its data.

A state's or an area's municipalities on a map, and a municipality among its neighbours.
"""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy

from popclock.features.maps.figures import Figure, atlas_of, towns_figure
from popclock.features.maps.scales import SCALES
from popclock.features.rankings.rows import is_beyond_horizon, related_places, town_rows
from popclock.routes import Cost, route
from popclock.site.choices import chosen
from popclock.site.links import link
from popclock.site.replies import page
from popclock.site.section import Section
from popclock.site.visit import CHOICES, Visit
from projections import formats
from projections.clocks.ranking import By, Size, has_every_town, rank, read_towns, towns_within
from projections.geography import Kind
from projections.messages import shortened
from projections.municipal_codes import uf_of

_MOST_ROWS = 1000  # more than any state has; a larger map is tabulated state by state


@route("<place>/map", *CHOICES, "by", cost=Cost.COSTLY)
@page
def map_page(request: HttpRequest, place: str) -> HttpResponse:
    visit, by = Visit.of(request, place), chosen(request, "by", By.GROWTH)
    figure = towns_figure(visit, SCALES[by])
    if visit.place.kind is Kind.MUNICIPALITY:
        return redirect(visit.link() + "#neighbours")
    towns = towns_within(visit.catalog, visit.place, visit.revision, visit.at, visit.method)
    context = summary(visit, figure, towns) | {
        "visit": visit,
        "place": visit.place,
        "related": related_places(visit),
        "download": link("/api/v1/ranking", lang="", within=visit.place.code, by=by, **visit.query),
    }
    if len(towns) <= _MOST_ROWS:
        context["rows"] = town_rows(visit, rank(towns, by, descending=True))
    else:
        context["states"] = _by_state(visit, towns)
    return render(request, "maps/page.html", context)


def summary(visit: Visit, figure: Figure, towns: list[Size]) -> dict[str, Any]:
    """Return what a page says of a map of many municipalities."""
    places, drawn = visit.catalog.places, {*figure.layout.codes, *figure.layout.insets}
    fastest = max(towns, key=lambda town: town.growth)
    return {
        "figure": figure,
        "count": len(towns),
        "whole": has_every_town(visit.catalog, visit.place),
        "beyond": is_beyond_horizon(visit, fastest.code),
        "growing": sum(town.growth > 0 for town in towns),
        "fastest": places[fastest.code],
        "rate": formats.percent(fastest.growth, 2),
        "undrawn": shortened([places[t.code].label for t in towns if t.code not in drawn]),
        "insets": [places[code].name for code in figure.layout.insets if code in places],
    }


def _by_state(visit: Visit, towns: list[Size]) -> list[dict[str, Any]]:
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
    if place.kind not in (Kind.UF, Kind.AREA) or not has_every_town(catalog, place):
        return None
    figure = towns_figure(visit)
    towns = towns_within(catalog, place, visit.revision, visit.at, visit.method)
    return summary(visit, figure, towns) if len(figure.layout.codes) > 1 else None


def _neighbours(visit: Visit) -> dict[str, Any] | None:
    catalog, code = visit.catalog, visit.place.code
    if visit.place.kind is not Kind.MUNICIPALITY or not (atlas := atlas_of(catalog)):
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
        "figure": towns_figure(visit),
        "rows": town_rows(visit, rank(towns, By.GROWTH, descending=True), code),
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
        and visit.link(catalog.places[visit.place.parent or "BR"], "map"),
    }


_NEEDS: dict[str, Any] = {
    "database": True,
    "scripts": ("popclock/map.js",),
    "styles": ("popclock/map.css",),
}
MAP = Section("maps/map", gettext_lazy("Map"), _map, **_NEEDS)
NEIGHBOURS = Section("maps/neighbours", gettext_lazy("Neighbours"), _neighbours, **_NEEDS)
