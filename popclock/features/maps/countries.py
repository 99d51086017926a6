"""The map of the world's countries, or of those of a region."""

import math
from dataclasses import replace

from django.utils.translation import get_language, gettext, gettext_lazy

from popclock.features.maps.figures import Figure, View, drawn_at
from popclock.features.maps.scales import GROWTH, SCALES, Scale
from popclock.site import wording
from popclock.site.visit import Visit
from projections import formats
from projections.clocks.ranking import sizes_within
from projections.geography import ABOVE_COUNTRIES, PLACES, WORLD, Kind, Place
from projections.rankings import By, measure
from projections.towns.outlines.drawing import Caption, Drawing, Shape
from projections.translation import name_of, say
from projections.world.outlines import lay_out_countries

# Countries differ more than towns do, in size and in growth.
_SIZE = {"breaks": (1e6, 1e7, 5e7, 1e8, 5e8), "unit": 1_000_000}
_SCALES = SCALES | {
    By.GROWTH: replace(GROWTH, breaks=(-0.5, 0, 0.5, 1, 2)),
    **{
        by: replace(SCALES[by], measure=gettext_lazy("Population, in millions"), **_SIZE)  # type: ignore[arg-type]
        for by in (By.POPULATION, By.OFFICIAL)
    },
}


def has_map_of_countries(place: Place) -> bool:
    """Tell whether a place's map is of countries: a region's own, or those around a country."""
    return place.kind in ABOVE_COUNTRIES or (place.kind is Kind.COUNTRY and not place.children())


def countries_figure(visit: Visit) -> Figure:
    views = []
    for by in (By.GROWTH, By.POPULATION) if visit.place.kind in ABOVE_COUNTRIES else (By.GROWTH,):
        name = "" if by is By.GROWTH else by
        picture = visit.link(page="map.svg", by=name)
        views.append(
            View(_SCALES[by], picture, visit.link(page="map.svg", by=name, bare=1), picture)
        )
    region = _region(visit.place)
    return Figure(_title(region), lay_out_countries(region), views, views[0])


def draw_countries(visit: Visit, by: By, *, bare: bool) -> str:
    """Return the map as SVG, with a caption unless it is `bare`."""
    region, scale = _region(visit.place), _SCALES[by]
    drawing = Drawing(
        layout=lay_out_countries(region),
        title=_title(region),
        language=get_language() or "",
        shapes=_shapes(visit, drawn_at(visit), scale),
        current=visit.place.code,
    )
    notes = [
        formats.long_date(visit.moment) + ".",
        gettext("Outlines: Natural Earth, in an equal-area projection."),
    ]
    lines = [
        wording.printable(visit.provenance + " " + gettext("Not a UN service.")),
        " ".join(notes),
        gettext("Borders and names imply no position on any territory."),
    ]
    caption = Caption(str(scale.measure), scale.shades, scale.written_breaks, lines)
    return drawing.svg(None if bare else caption)


def _region(place: Place) -> Place:
    return PLACES[str(place.parent)] if place.kind is Kind.COUNTRY else place


def _title(region: Place) -> str:
    return gettext("The countries {of_place}").format(of_place=wording.of(region))


def _shapes(visit: Visit, at: int, scale: Scale) -> dict[str, Shape]:
    sizes = sizes_within(visit.catalog, PLACES[WORLD], visit.revision, at, visit.method)
    whole = visit.reading._replace(place=_region(visit.place))
    values = measure(visit.catalog, whole, sizes, scale.by)
    shapes, write = {}, scale.format.writer(formats.language())
    for size, value, shade in zip(sizes, values.tolist(), scale.shades_of(values), strict=True):
        people, rate = formats.rounded(size.population), formats.signed_percent(size.growth, 2)
        words = gettext("population {people}, {rate} a year").format(people=people, rate=rate)
        if math.isnan(size.growth):
            words = gettext("population {people}, direction unknown").format(people=people)
        if scale.by not in (By.GROWTH, By.POPULATION):
            words += f". {say(scale.heading)} {write(value)}"
        place = PLACES[size.code]
        shapes[size.code] = Shape(name_of(place), words, visit.link(place), shade)
    return shapes
