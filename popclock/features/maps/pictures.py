"""A place's map as an SVG file, coloured by the clocks."""

from collections.abc import Callable

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.utils.translation import get_language, gettext

from popclock.features.maps.countries import draw_countries, has_map_of_countries
from popclock.features.maps.figures import (
    atlas_of,
    drawn_at,
    states_layout,
    towns_layout,
    towns_title,
)
from popclock.features.maps.rows import official_sources, query_within
from popclock.features.maps.scales import GROWTH, SCALES, SIZE, Scale
from popclock.routes import Cost, route
from popclock.site import wording
from popclock.site.replies import chosen, page
from popclock.site.visit import CHOICES, Visit
from projections import formats
from projections.clocks.ranking import Sizes, read_towns, sizes_of
from projections.rankings import By, measure
from projections.towns.outlines.drawing import (
    Caption,
    Drawing,
    Label,
    Shape,
    place_codes,
    place_labels,
)
from projections.towns.outlines.layout import Layout
from projections.translation import say

_FEW = 30  # shapes
_MOST_NAMED, _LANDMARKS = 10, 4  # the towns that are named among few, and among more
_SVG = "image/svg+xml; charset=utf-8"


@route("<place>/map.svg", *CHOICES, "by", "bare", cost=Cost.COSTLY)
@page
def towns_svg(request: HttpRequest, place: str) -> HttpResponse:
    visit, scale = Visit.of(request, place), SCALES[chosen(request, "by", By.GROWTH)]
    bare = bool(request.GET.get("bare"))
    if has_map_of_countries(visit.place):
        return HttpResponse(draw_countries(visit, scale.by, bare=bare), content_type=_SVG)
    return HttpResponse(_draw_towns(visit, scale, bare=bare), content_type=_SVG)


@route("<place>/states.svg", *CHOICES, "bare", cost=Cost.COSTLY)
@page
def states_svg(request: HttpRequest, place: str) -> HttpResponse:
    visit = Visit.of(request, place)
    layout, then = states_layout(visit), visit.at_instant(drawn_at(visit))
    readings = filter(None, (then.read(visit.catalog.places[code]) for code in layout.codes))
    drawing = Drawing(
        layout=layout,
        title=gettext("Map of the states"),
        language=get_language() or "",
        shapes=_shapes(visit, sizes_of(readings), GROWTH, formats.rounded),
        labels=place_codes(layout),
        current=visit.place.code,
    )
    caption = None if request.GET.get("bare") else _caption(visit, GROWTH, visit.provenance)
    return HttpResponse(drawing.svg(caption), content_type=_SVG)


def _draw_towns(visit: Visit, scale: Scale, *, bare: bool) -> bytes:
    layout = towns_layout(visit)
    codes = (*layout.codes, *layout.insets, *layout.surroundings)
    towns = read_towns(visit.catalog, codes, visit.revision, drawn_at(visit), visit.method)
    drawing = Drawing(
        layout=layout,
        title=wording.printable(towns_title(visit)),
        language=get_language() or "",
        shapes=_shapes(visit, towns, scale, SIZE.format.writer(formats.language())),
        labels=_town_labels(visit, layout, towns),
        current=visit.place.code,
    )
    modelled = gettext("Modelled by Popclock from the {} projection for the state.")
    source = modelled.format(visit.revision.title) if visit.revision.official else visit.provenance
    if scale.by is By.OFFICIAL:
        source = official_sources(visit, towns)
    return drawing.svg(None if bare else _caption(visit, scale, source)).encode()


def _shapes(
    visit: Visit, sizes: Sizes, scale: Scale, write: Callable[[float], str]
) -> dict[str, Shape]:
    places, query, language = visit.catalog.places, query_within(visit), formats.language()
    values = measure(visit.catalog, visit.reading, sizes, scale.by) if sizes else sizes.growth
    if scale.by in (By.GROWTH, By.POPULATION):
        words, second = gettext("population {people}, {rate} a year"), sizes.growth
        written = map(GROWTH.format.writer(language), second.tolist())
    else:
        words = gettext("population {people}") + f". {say(scale.heading)}: {{rate}}"
        written = map(scale.format.writer(language), values.tolist())
    codes, describe = sizes.codes.tolist(), words.format(people="{0}", rate="{1}").format
    shapes = map(
        Shape,
        [_printable(places[code].label) for code in codes],
        map(describe, map(write, sizes.population.tolist()), written),
        [f"/{code}{query}" for code in codes],
        scale.shades_of(values),
    )
    return dict(zip(codes, shapes, strict=True))


def _printable(name: str) -> str:
    return name if name.isprintable() else wording.printable(name)


def _town_labels(visit: Visit, layout: Layout, towns: Sizes) -> list[Label]:
    """Name the visit's town, an island's nearest town, and then the largest."""
    own, shown, atlas = visit.place.code, set(layout.codes), atlas_of(visit.catalog)
    nearest = atlas.islands[own].nearest[0] if atlas and own in atlas.islands else None
    order = np.lexsort((towns.population, towns.codes == nearest, towns.codes == own))[::-1]
    first = [code for code in towns.codes[order].tolist() if code in shown]
    first = first[: _FEW if len(shown) <= _FEW else 2 * _LANDMARKS]
    names = ((code, _printable(visit.catalog.places[code].name)) for code in first)
    if len(shown) > _FEW:
        return place_labels(layout, names, most=_LANDMARKS, apart=2.5)
    return place_labels(layout, names, most=_MOST_NAMED, apart=0 if len(shown) <= 8 else 2)


def _caption(visit: Visit, scale: Scale, source: str) -> Caption:
    notes = [
        formats.long_date(visit.moment) + ".",
        gettext("Outlines: IBGE, in an equal-area projection."),
        gettext("Not an IBGE service."),
    ]
    lines = [wording.printable(source), " ".join(notes)]
    return Caption(str(scale.measure), scale.shades, scale.written_breaks, lines)
