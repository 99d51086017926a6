"""What a visitor asked to see: a place, under a revision and a method, at an instant."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from urllib.parse import quote, urlencode

from django.http import HttpRequest
from django.utils.functional import cached_property

from popclock.live import store
from popclock.site.links import link, place_link
from projections import formats
from projections.clocks.catalog import Catalog, answering
from projections.clocks.clock import Clock
from projections.clocks.instants import instant_or_now, to_datetime
from projections.clocks.reading import Reading
from projections.clocks.revision import LoadedRevision
from projections.geography import MADE_OF_TOWNS, WORLD, Place
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.scenarios.bundled import is_ines
from projections.translation import gettext, gettext_lazy
from projections.world.edition import PUBLISHER as UN

CHOICES = ("at", "revision", "method")
"""The parameters that `Visit.of` reads."""

_ZONE_NAMES = {-3 * 3600: gettext_lazy("Brasília time")}  # of revisions, by their offset


class OutOfReach(Uncovered):
    """An instant that the clock does not cover, with what a page needs to offer another."""

    def __init__(self, clock: Clock, at: int, method: Method | None) -> None:
        message = clock.uncovered(at, method).message
        super().__init__(message.template, **message.values)
        self.clock, self.at, self.method = clock, at, method


@dataclass(frozen=True)
class Visit:
    catalog: Catalog
    clock: Clock
    reading: Reading
    method: Method | None  # None for the revision's default
    live: bool  # False where the address fixes the instant

    @classmethod
    def of(cls, request: HttpRequest, place: str) -> "Visit":
        """Return the visit that a request asks for, or raise a `Refusal`."""
        catalog = store.catalog()
        at, revision, method_name = (request.GET.get(name, "").strip() for name in CHOICES)
        clock = catalog.clock(place, revision)
        method = Method.parse(method_name) if method_name else None
        instant = instant_or_now(at, clock.basis)
        if clock.span(method).month_at(instant) is None:
            raise OutOfReach(clock, instant, method)
        return cls(catalog, clock, clock.read(instant, method), method, live=not at)

    def at_instant(self, instant: int) -> "Visit":
        return replace(self, reading=self.clock.read(instant, self.method), live=False)

    @cached_property
    def place(self) -> Place:
        return self.clock.place

    @cached_property
    def revision(self) -> LoadedRevision:
        return self.clock.revision

    @cached_property
    def at(self) -> int:
        return self.reading.at

    @cached_property
    def moment(self) -> datetime:
        """The instant in the revision's zone, in which `at` is read and the figures are dated."""
        return to_datetime(self.at, self.clock.basis)

    @property
    def zone(self) -> str:
        """The name of the zone of `moment`."""
        return str(_ZONE_NAMES.get(self.clock.basis.utc_offset) or formats.utc_offset(self.moment))

    @cached_property
    def local(self) -> datetime:
        """The instant on the place's own clocks."""
        return self.moment.astimezone(self.place.zone)

    @property
    def local_zone(self) -> str:
        """The name of the zone of `local`."""
        if self.local.utcoffset() == self.moment.utcoffset():
            return self.zone
        return gettext("local time, {offset}").format(offset=formats.utc_offset(self.local))

    @cached_property
    def derived(self) -> bool:
        """Whether the place has no projection of its own, only a share of its state's."""
        return self.place.kind in MADE_OF_TOWNS

    @property
    def disclaimer(self) -> str:
        if self.revision.scope == WORLD:
            return gettext("Not a service of IBGE or the UN.")
        return gettext("Not an IBGE service.")

    @property
    def provenance(self) -> str:
        """Whose figures the count comes from."""
        if is_ines(self.revision.slug):
            words = gettext(
                "Computed by Popclock from assumptions made in 2003, in the scenario “{}”. Not "
                "today's official estimate."
            )
        elif not self.revision.official:
            words = gettext("Modelled by Popclock in the scenario “{}”. Not an official figure.")
        elif self.derived:
            words = gettext("Modelled by Popclock from the {} projection for the state.")
        elif self.revision.scope == WORLD and self.revision.sources:
            source = self.revision.sources[0]  # the method page has the credit in full
            publisher = gettext("United Nations") if source.publisher == UN else source.publisher
            credit = ", ".join(filter(None, (publisher, source.title)))
            return gettext("Computed by Popclock. Source: {}.").format(credit)
        else:
            words = gettext("Computed by Popclock from the official {} projection.")
        return words.format(self.revision.title)

    @cached_property
    def query(self) -> dict[str, str]:
        """The parameters that tell this visit from the plain address, in their normal form."""
        usual = self.revision is answering(self.catalog.active, self.place)
        query = {
            "at": "" if self.live else f"{self.moment:%Y-%m-%dT%H:%M:%S}",
            "revision": "" if usual else self.revision.slug,
            "method": self.method or "",
        }
        return {name: str(value) for name, value in query.items() if value}

    def link(self, place: Place | None = None, page: str = "", **changes: object) -> str:
        """Return a place's page under the same choices. An empty change drops that choice.

        Where that page would lack the instant, it gets this revision, or else shows the present.
        """
        place, query = place or self.place, self.query | changes
        if not (self.live or "at" in changes or self._reaches(place, query.get("revision"))):
            ours = "revision" not in changes and self._reaches(place, self.revision.slug)
            query |= {"revision": self.revision.slug} if ours else {"at": ""}
        return place_link(place, page, **query)

    def _reaches(self, place: Place, slug: object) -> bool:
        """Say whether a revision, or else the place's usual one, covers the visit's instant."""
        revision = self.catalog.revisions.get(str(slug)) or answering(self.catalog.active, place)
        span = revision.places.get(place.code) if revision else None
        return span is None or span.month_at(self.at) is not None

    def series_link(self, step: str) -> str:
        query = {"step": step, "revision": self.revision.slug}
        if self.method:
            query["method"] = self.method
        return f"/api/v1/series/{quote(self.place.code)}?{urlencode(query)}"

    def table_link(self, parameter: str) -> str:
        """Return the page that builds a table, with the place as its `places` or `within`."""
        chosen = {parameter: self.catalog.places.address(self.place)}
        return link("/table", **chosen, revision=self.query.get("revision"))

    def clock_of(self, place: Place) -> Clock | None:
        try:
            return self.catalog.clock(place, self.revision.slug)
        except Uncovered:
            return None

    def read(self, place: Place) -> Reading | None:
        """Read another place under the same choices. Return None where it has no figure."""
        try:
            return self.catalog.clock(place, self.revision.slug).read(self.at, self.method)
        except Uncovered:
            return None


def alternatives(catalog: Catalog, place: Place, shown: LoadedRevision) -> list[Clock]:
    """Return a place's other clocks: under its usual revision, then the official ones."""
    usual, clocks = answering(catalog.active, place), []
    newest_first = list(catalog.revisions.values())[::-1]
    for revision in sorted(newest_first, key=lambda each: (each is not usual, each.active)):
        if revision is not shown and (revision.official or revision.active):
            with suppress(Uncovered):
                clocks.append(catalog.clock(place, revision.slug))
    return clocks


def covers(clock: Clock, at: int, method: Method | None = None) -> bool:
    try:
        clock.read(at, method)
    except Uncovered:
        return False
    return True
