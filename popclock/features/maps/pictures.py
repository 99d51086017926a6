"""A place's map as an SVG file, coloured by the clocks."""

import heapq
from collections.abc import Callable, Hashable, Iterable

from django.http import HttpRequest, HttpResponse
from django.utils.translation import get_language, gettext

from popclock.features.maps.figures import atlas_of, states_layout, towns_layout, towns_title
from popclock.features.maps.scales import GROWTH, SCALES, Scale
from popclock.routes import Cost, route
from popclock.site import wording
from popclock.site.choices import chosen
from popclock.site.replies import page
from popclock.site.visit import CHOICES, Visit
from projections import formats
from projections.clocks.ranking import By, Size, read_towns, size_of
from projections.geography import Kind
from projections.methods.months import DAY
from projections.towns.outlines.drawing import Caption, Drawing, Label, Shape, place_labels
from projections.towns.outlines.layout import Layout

_FEW = 30  # shapes
_MOST_NAMED, _LANDMARKS = 10, 4  # the towns that are named among few, and among more
_SVG = "image/svg+xml; charset=utf-8"
_MOST_KEPT = 4  # Brazil's is over a megabyte

_large: dict[Hashable, bytes] = {}


@route("<place>/map.svg", *CHOICES, "by", "bare", cost=Cost.COSTLY)
@page
def towns_svg(request: HttpRequest, place: str) -> HttpResponse:
    visit, scale = Visit.of(request, place), SCALES[chosen(request, "by", By.GROWTH)]
    bare = bool(request.GET.get("bare"))
    if visit.place.kind not in (Kind.COUNTRY, Kind.REGION):
        return HttpResponse(_draw_towns(visit, scale, bare=bare), content_type=_SVG)
    key = (visit.catalog.generation, visit.link(), get_language(), _instant(visit), scale.by, bare)
    if (svg := _large.get(key)) is None:
        svg = _draw_towns(visit, scale, bare=bare)
    _keep(key, svg)
    return HttpResponse(svg, content_type=_SVG)


def _keep(key: Hashable, svg: bytes) -> None:
    """Hold the latest few large maps, each of which takes a few tenths of a second to draw."""
    global _large
    others = [(each, held) for each, held in _large.items() if each != key]
    _large = dict([*others, (key, svg)][-_MOST_KEPT:])


@route("<place>/states.svg", *CHOICES, "bare", cost=Cost.COSTLY)
@page
def states_svg(request: HttpRequest, place: str) -> HttpResponse:
    visit = Visit.of(request, place)
    layout, then = states_layout(visit), visit.at_instant(_instant(visit))
    readings = filter(None, (then.read(visit.catalog.places[code]) for code in layout.codes))
    codes = sorted(layout.codes, key=lambda code: code not in layout.discs)
    drawing = Drawing(
        layout=layout,
        title=gettext("Map of the states"),
        language=get_language() or "",
        shapes=_shapes(visit, map(size_of, readings), GROWTH, formats.rounded),
        labels=place_labels(layout, zip(codes, codes, strict=True), most=len(codes)),
        current=visit.place.code,
    )
    caption = None if request.GET.get("bare") else _caption(visit, GROWTH, visit.provenance)
    return HttpResponse(drawing.svg(caption), content_type=_SVG)


def _instant(visit: Visit) -> int:
    """Return the instant to draw. Today's map is of midnight, so that it keeps its ETag all day."""
    return visit.at - (visit.at + visit.place.country.utc_offset) % DAY if visit.live else visit.at


def _draw_towns(visit: Visit, scale: Scale, *, bare: bool) -> bytes:
    layout = towns_layout(visit)
    codes = (*layout.codes, *layout.insets, *layout.surroundings)
    towns = read_towns(visit.catalog, codes, visit.revision, _instant(visit), visit.method)
    drawing = Drawing(
        layout=layout,
        title=wording.printable(towns_title(visit)),
        language=get_language() or "",
        shapes=_shapes(visit, towns, scale, formats.number),
        labels=_town_labels(visit, layout, towns),
        current=visit.place.code,
    )
    modelled = gettext("Modelled by Popclock from the {} projection for the state.")
    source = modelled.format(visit.revision.title) if visit.revision.official else visit.provenance
    return drawing.svg(None if bare else _caption(visit, scale, source)).encode()


def _shapes(
    visit: Visit, sizes: Iterable[Size], scale: Scale, write: Callable[[float], str]
) -> dict[str, Shape]:
    words, places = gettext("population {people}, {rate} a year"), visit.catalog.places
    _, mark, query = visit.link().partition("?")
    return {
        size.code: Shape(
            name=wording.printable(places[size.code].label),
            description=words.format(
                people=write(size.population), rate=formats.signed_percent(size.growth, 2)
            ),
            link=f"/{size.code}{mark}{query}",
            shade=scale.shade(getattr(size, scale.by)),
        )
        for size in sizes
    }


def _town_labels(visit: Visit, layout: Layout, towns: list[Size]) -> list[Label]:
    """Name the visit's town, an island's nearest town, and then the largest."""
    own, shown, atlas = visit.place.code, set(layout.codes), atlas_of(visit.catalog)
    nearest = atlas.islands[own].nearest[0] if atlas and own in atlas.islands else None
    first = heapq.nlargest(
        _FEW if len(shown) <= _FEW else 2 * _LANDMARKS,
        (town for town in towns if town.code in shown),
        key=lambda town: (town.code == own, town.code == nearest, town.population),
    )
    names = ((t.code, wording.printable(visit.catalog.places[t.code].name)) for t in first)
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
