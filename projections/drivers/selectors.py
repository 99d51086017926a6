"""A place's replication and its effects: stored, computed on the spot, or the paper's."""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

from projections.clocks.catalog import Catalog
from projections.clocks.revision import LoadedRevision
from projections.drivers import paper
from projections.drivers.inputs import INPUTS, Replicator, absent_tables, lacking
from projections.drivers.models import StoredDecomposition
from projections.drivers.report import Drivers, Replicated, Years, usual_decomposition
from projections.geography import HOME, MADE_OF_TOWNS, PLACES, WORLD, Place
from projections.messages import Message, Uncovered
from projections.revisions.selectors import figures_of

# Whatever changes a revision's tables makes a new catalog, and these go with the old one.
_known: WeakKeyDictionary[LoadedRevision, dict[str, Replicated | Message]] = WeakKeyDictionary()
_decomposed: WeakKeyDictionary[LoadedRevision, set[str]] = WeakKeyDictionary()


def replicated(revision: LoadedRevision, place: Place) -> Replicated:
    """Return a place's replication, or raise `Uncovered` naming the file that it lacks."""
    found = _found(revision, place)
    if isinstance(found, Message):
        raise Uncovered(
            "{revision} cannot be replicated for {place}. {cause}",
            revision=revision.slug,
            place=place.names,
            cause=found,
        )
    return found


def obstacle(revision: LoadedRevision, place: Place) -> Message | None:
    """Return why the place cannot be replicated, if it cannot."""
    found = _found(revision, place)
    return found if isinstance(found, Message) else None


def best_replicated(catalog: Catalog, place: Place, revision: str | None = None) -> Replicated:
    """Replicate a place under the named revision, or else the best one that has its tables."""
    if revision:
        return replicated(catalog.revision(revision), place)
    candidates = list(_candidates(catalog, place))
    if not candidates:
        raise Uncovered(
            "No revision on this site has fertility and deaths by age for {place}.",
            place=place.names,
        )
    usable = (each for each in candidates if obstacle(each, place) is None)
    return replicated(next(usable, candidates[0]), place)


def drivers_of(
    catalog: Catalog, place: Place, years: Years, revision: str | None = None
) -> Drivers:
    """Return a place's effects: computed where the tables allow it, or else the paper's."""
    try:
        found = best_replicated(catalog, place, revision)
    except Uncovered:
        printed = paper.table().get(place.code)
        same_revision = not revision or catalog.revision(revision).slug == paper.REVISION
        same_years = years.base in (None, paper.BASE_YEAR) and years.end in (None, paper.END_YEAR)
        if printed and same_revision and same_years:
            return printed
        raise
    return found.drivers(years)


def drivers_with_parts(
    catalog: Catalog, country: Place, years: Years, revision: str | None = None
) -> list[Drivers]:
    """Return the effects for a country, its regions and its states, under one revision and span."""
    found, refusals = [], []
    for place in country.with_parts():
        try:
            found.append(drivers_of(catalog, place, years, revision))
        except Uncovered as error:
            refusals.append(error)
    if not found:
        raise refusals[0]
    first = found[0]
    key = (first.revision, first.published, first.base_year, first.end_year)
    return [d for d in found if (d.revision, d.published, d.base_year, d.end_year) == key]


def places_with_tables(catalog: Catalog) -> list[Place]:
    """Return the places that some revision can replicate, the home country's first."""
    return [
        place
        for place in dict.fromkeys((*PLACES[HOME].with_parts(), *PLACES.values()))
        if any(_can_replicate(each, place) for each in _candidates(catalog, place))
    ]


def revisions_with_tables(catalog: Catalog, place: Place) -> list[LoadedRevision]:
    """Return the revisions that can replicate the place."""
    return [each for each in catalog.revisions.values() if _can_replicate(each, place)]


def _can_replicate(revision: LoadedRevision, place: Place) -> bool:
    """Tell whether a replication is stored or, failing that, succeeds.

    Having every table is not enough: ages in groups of five years cannot be replicated.
    """
    if revision.scope != place.scope or absent_tables(revision.measures, place.code):
        return False
    if revision not in _decomposed:
        rows = StoredDecomposition.objects.filter(revision__slug=revision.slug)
        _decomposed[revision] = set(rows.values_list("place", flat=True))
    return place.code in _decomposed[revision] or obstacle(revision, place) is None


def _candidates(catalog: Catalog, place: Place) -> Iterator[LoadedRevision]:
    """Yield the country's active revision and then its official ones, newest first.

    A country whose clock follows the world's revision has its scenarios too, oldest first.
    """
    own = [each for each in catalog.revisions.values() if each.scope == place.scope]
    yield from (each for each in own if each.active)
    yield from (each for each in reversed(own) if each.official and not each.active)
    if place.scope not in catalog.active:
        yield from (each for each in own if not each.official)


def _found(revision: LoadedRevision, place: Place) -> Replicated | Message:
    if place.kind in MADE_OF_TOWNS:
        return Message("Only countries, regions and UFs are projected by age.")
    if revision.scope not in (place.scope, WORLD):
        return Message("It is another country's revision.")
    if absent := absent_tables(revision.measures, place.code):
        return lacking(absent).message
    known = _known.setdefault(revision, {})
    if place.code not in known:
        known[place.code] = _stored(revision, place) or _computed(revision, place)
    return known[place.code]


def _stored(revision: LoadedRevision, place: Place) -> Replicated | None:
    row = StoredDecomposition.objects.filter(revision__slug=revision.slug, place=place.code).first()
    return row.to_replicated(place, revision) if row else None


def _computed(revision: LoadedRevision, place: Place) -> Replicated | Message:
    """Replicate a place on the spot: before the job has run, or to learn why it failed."""
    places = {place.code, *(uf.code for uf in place.states())}
    figures = figures_of(revision.slug, places=places, measures=INPUTS)
    try:
        replication = Replicator(figures, revision.basis).replicate(place.code)
    except Uncovered as error:
        return error.message
    usual = usual_decomposition(replication, revision.base_year)
    return Replicated(place, revision.slug, replication, usual)
