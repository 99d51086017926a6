"""All places and revisions at one moment. It never changes: a newer one takes its place."""

from collections.abc import Iterable, Mapping

from projections.clocks.clock import Clock
from projections.clocks.directory import Directory
from projections.clocks.instants import parse_instant
from projections.clocks.municipalities import Municipalities, no_figures
from projections.clocks.reading import Reading
from projections.clocks.revision import LoadedRevision, unknown_revision
from projections.geography import MADE_OF_TOWNS, WORLD, Place
from projections.messages import Uncovered
from projections.methods.clocks import Method

_MOST_CLOCKS = 6500  # that are kept once made; each takes about two kilobytes


def answering(active: Mapping[str, LoadedRevision], place: Place) -> LoadedRevision | None:
    """Return the active revision of the place's country if that has it, or else the world's."""
    own, world = active.get(place.scope), active.get(WORLD)
    if place.kind in MADE_OF_TOWNS or (own and place.code in own.places):
        return own
    return world if world and place.code in world.places else own


class Catalog:
    def __init__(
        self,
        *,
        generation: str,
        places: Directory,
        revisions: Iterable[LoadedRevision],
        municipalities: Municipalities | None = None,
    ) -> None:
        self.generation = generation
        self.places = places
        self.revisions = {revision.slug: revision for revision in revisions}
        self.active = {each.scope: each for each in self.revisions.values() if each.active}
        self.municipalities = municipalities or Municipalities([], [], {})
        self._clocks: dict[tuple[str, LoadedRevision], Clock] = {}

    def revision(self, slug: str) -> LoadedRevision:
        if revision := self.revisions.get(slug.strip().lower()):
            return revision
        raise unknown_revision(slug, self.revisions)

    def revision_for(self, place: Place) -> LoadedRevision:
        """Return the active revision that the place follows."""
        if revision := answering(self.active, place):
            return revision
        raise Uncovered("No revision is active for {place}.", place=place.names)

    def clock(self, place: Place | str, revision: str | None = None) -> Clock:
        """Return the place's clock under a named revision, or under the one that is its own."""
        if isinstance(place, str):
            place = self.places.find(place)
        loaded = self.revision(revision) if revision else self.revision_for(place)
        kept = self._clocks.get((place.code, loaded))
        # An old area may have the code of a continent.
        return kept if kept and kept.place.kind is place.kind else self._make(place, loaded)

    def _make(self, place: Place, revision: LoadedRevision) -> Clock:
        if place.kind not in MADE_OF_TOWNS:
            if place.code not in revision.places or place.code not in revision.tracks:
                raise no_figures(revision, place)
            clock = Clock(place, revision, revision.tracks[place.code])
        elif place.code in self.places and revision.scope == place.scope:
            clock = self.municipalities.clock(place, revision)
        else:
            raise no_figures(revision, place)
        if len(self._clocks) >= _MOST_CLOCKS:
            self._clocks = {}
        self._clocks[place.code, revision] = clock
        return clock

    def read(
        self,
        place: str,
        *,
        now: int,
        at: str | None = None,
        revision: str | None = None,
        method: str | None = None,
    ) -> Reading:
        """Return a reading from arguments as a user typed them."""
        clock = self.clock(place, revision)
        instant = parse_instant(at, clock.basis) if at else now
        return clock.read(instant, Method.parse(method))
