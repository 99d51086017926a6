"""What the catalog puts on the site, in the terms that the gate compares."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime

from projections.catalog import load_catalog
from projections.clocks.catalog import Catalog
from projections.clocks.shares import LATEST_CENSUS, UfShares, july_figures
from projections.datasets.gate import Column, Heading, Public, public_part
from projections.geography import MADE_OF_TOWNS
from projections.messages import Uncovered
from projections.municipal_codes import fewest_municipalities
from projections.tables import Measure


@public_part
def read_catalog(at: datetime) -> Public:
    catalog = load_catalog()
    columns = dict(_projections(catalog))
    for shares in catalog.municipalities.ufs.values():
        columns |= _town_figures(catalog, shares)
    places = {place.code: place for place in catalog.places}
    return Public(places, _counts(catalog, int(at.timestamp())), columns)


def _counts(catalog: Catalog, at: int) -> dict[str, float]:
    """Return the count of every place that has a clock at an instant."""
    counts: dict[str, float] = {}
    towns = catalog.municipalities
    for place in catalog.places:
        if place.kind not in MADE_OF_TOWNS:
            with suppress(Uncovered):
                clock = catalog.clock(place)
                counts[place.code] = clock.read(at).population
                if place.code in towns.ufs:
                    counts |= towns.populations(place.code, clock.revision, at)
    for slug, area in towns.areas.items():
        if counts.keys() >= set(area.members):
            counts[slug] = sum(counts[code] for code in area.members)
    return counts


def _projections(catalog: Catalog) -> Iterator[tuple[Heading, Column]]:
    """Yield the annual figures of each active revision, a year at a time."""
    for scope, revision in catalog.active.items():
        years: dict[int, dict[str, float]] = {}
        for code, tables in revision.annual.items():
            if table := tables.get(Measure.POPULATION):
                for year, people in table.by_year().items():
                    years.setdefault(year, {})[code] = people
        for year, figures in years.items():
            yield Heading(scope, date(year, 7, 1), "projection", revision.slug), Column(figures)


def _town_figures(catalog: Catalog, shares: UfShares) -> dict[Heading, Column]:
    """Return a state's figures by town, with the pieces of each table joined."""
    figures: dict[Heading, dict[str, float]] = {}
    for table, people in shares.by_heading():
        if not table.modelled:
            figures.setdefault(Heading(shares.uf, *table.series, table.quoted), {}).update(people)
    return {
        heading: Column(
            people,
            complete=len(people) >= fewest_municipalities(shares.uf, heading.day.year),
            totals=_state_totals(catalog, shares, heading),
        )
        for heading, people in figures.items()
    }


def _state_totals(catalog: Catalog, shares: UfShares, heading: Heading) -> tuple[float, ...]:
    """Return what a state's towns should add up to since the last census.

    That is its figure in the active revision or in a later official one, which the publisher's
    estimates follow whichever is active here.
    """
    if heading.kind == "census" or heading.day.year <= LATEST_CENSUS:
        return ()
    try:
        active = catalog.clock(shares.uf).revision
    except Uncovered:
        return ()
    others = catalog.revisions.values()
    later = (
        each
        for each in others
        if each.scope == active.scope and each.official and each.window[0] > active.window[0]
    )
    figures = (july_figures(each, shares.uf) for each in (active, *later))
    return tuple(each[heading.day.year] for each in figures if heading.day.year in each)
