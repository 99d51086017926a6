"""What a visitor asked to see: a place, under a revision and a method, at an instant."""

import time
from dataclasses import dataclass, replace
from datetime import datetime
from urllib.parse import quote, urlencode

from django.http import HttpRequest
from django.utils.functional import cached_property
from django.utils.translation import gettext

from popclock.live import store
from popclock.site.links import place_link
from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.instants import parse_instant, to_datetime
from projections.clocks.reading import Reading
from projections.clocks.revision import LoadedRevision
from projections.geography import Kind, Place
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.scenarios.bundled import is_ines

CHOICES = ("at", "revision", "method")
"""The parameters that `Visit.of` reads."""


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
        instant = parse_instant(at, clock.place.country) if at else int(time.time())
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
        return to_datetime(self.at, self.place.country)

    @property
    def zone(self) -> str:
        return gettext("Brasília time") if self.place.country.code == "BR" else "UTC"

    @cached_property
    def derived(self) -> bool:
        """Whether the place has no projection of its own, only a share of its state's."""
        return self.place.kind in (Kind.MUNICIPALITY, Kind.AREA)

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
        else:
            words = gettext("Computed by Popclock from the official {} projection.")
        return words.format(self.revision.title)

    @cached_property
    def query(self) -> dict[str, str]:
        """The parameters that tell this visit from the plain address, in their normal form."""
        query = {
            "at": "" if self.live else f"{self.moment:%Y-%m-%dT%H:%M:%S}",
            "revision": "" if self.revision.active else self.revision.slug,
            "method": self.method or "",
        }
        return {name: str(value) for name, value in query.items() if value}

    def link(self, place: Place | None = None, page: str = "", **changes: object) -> str:
        """Return a place's page under the same choices. An empty change drops that choice."""
        return place_link(place or self.place, page, **(self.query | changes))

    def series_link(self, step: str) -> str:
        query = {"step": step, "revision": self.revision.slug}
        if self.method:
            query["method"] = self.method
        return f"/api/v1/series/{quote(self.place.code)}?{urlencode(query)}"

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
