"""Reading the whole catalog of clocks out of the database."""

from projections.clocks.catalog import Catalog
from projections.clocks.directory import Directory
from projections.datasets.publishing import current_generation
from projections.geography import PLACES
from projections.revisions.selectors import ready_revisions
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


def _read_catalog(generation: str) -> Catalog:
    municipalities = load_municipalities()
    regions = regions_with_clocks(municipalities)
    municipalities.areas |= {region.slug: region for region in regions}
    places = [*PLACES.values(), *municipalities.places()]
    aliases = {region.slug: region.aliases for region in regions}
    return Catalog(
        generation=generation,
        places=Directory(places, municipalities.sizes(), aliases),
        municipalities=municipalities,
        revisions=ready_revisions(),
    )
