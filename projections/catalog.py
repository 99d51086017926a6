"""The catalog of clocks, read out of the database, and its readings as users get them."""

from typing import Any

from projections.clocks.catalog import Catalog
from projections.clocks.directory import Directory
from projections.clocks.instants import to_datetime
from projections.clocks.official import Official, official_on
from projections.clocks.reading import Reading
from projections.clocks.revision import LoadedRevision
from projections.datasets.publishing import current_generation
from projections.geography import PLACES, WORLD
from projections.methods.months import DAY
from projections.revisions.selectors import ready_revisions
from projections.tables import Measure
from projections.towns.ages.selectors import yearly_totals
from projections.towns.areas.selectors import regions_with_clocks
from projections.towns.fit.selectors import load_municipalities


def load_catalog() -> Catalog:
    """Return the catalog of one generation, reading again if a change commits between queries.

    Its active revisions never need the database again. Any other is read when first asked for.
    """
    while True:
        catalog = _read_catalog(current_generation())
        for revision in catalog.active.values():
            revision.content()
        if catalog.generation == current_generation():
            return catalog


def read_once(place: str, *, now: int, **asked: str | None) -> tuple[Catalog, Reading]:
    """Return one reading and its catalog, which has the towns only if the reading may need them."""
    if place in PLACES and place.isupper():  # an area's code is in lower case
        places = Directory([PLACES[place]])
        catalog = Catalog(generation="", places=places, revisions=ready_revisions())
        if not _may_have_a_figure(reading := catalog.read(place, now=now, **asked)):
            return catalog, reading
    catalog = load_catalog()
    return catalog, catalog.read(place, now=now, **asked)


def _read_catalog(generation: str) -> Catalog:
    municipalities, revisions = load_municipalities(yearly=yearly_totals()), ready_revisions()
    regions = regions_with_clocks(municipalities)
    municipalities.areas |= {region.slug: region for region in regions}
    places = [*PLACES.values(), *municipalities.places()]
    aliases = {region.slug: region.aliases for region in regions}
    return Catalog(
        generation=generation,
        places=Directory(places, municipalities.sizes() | _world_sizes(revisions), aliases),
        municipalities=municipalities,
        revisions=revisions,
    )


def _world_sizes(revisions: list[LoadedRevision]) -> dict[str, float]:
    return {
        code: cubics[Measure.POPULATION].at(each.window[0])
        for each in revisions
        if each.active and each.scope == WORLD
        for code, cubics in each.fits.items()
        if code in each.places
    }


def _may_have_a_figure(reading: Reading) -> bool:
    """Tell whether it is of a month's first or last day, as every published figure is."""
    return not reading.segment.start + DAY <= reading.at < reading.segment.end - DAY


def official_of(catalog: Catalog, reading: Reading) -> Official | None:
    """Return the official figure of a reading's day, if one is loaded."""
    if not _may_have_a_figure(reading):
        return None
    day = to_datetime(reading.at, reading.basis).date()
    return official_on(catalog, reading.place, day, reading.under)


def reading_json(catalog: Catalog, reading: Reading) -> dict[str, Any]:
    """Return a reading as the API and the commands give it."""
    data = reading.to_json()
    data["place"] = catalog.places.address(reading.place)
    if figure := official_of(catalog, reading):
        data["official"] = {key: getattr(figure, key) for key in ("population", "kind", "source")}
    return data
