"""The births and deaths of any place: a town's or area's are its part of its UFs'."""

from typing import NamedTuple

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.events import Events, events
from projections.clocks.instants import to_datetime
from projections.geography import Kind
from projections.methods.clocks import Method
from projections.tables import Measure
from projections.towns.ages.estimates import VitalShare, estimates_of


class VitalShares(NamedTuple):
    births: VitalShare
    deaths: VitalShare


def is_town_or_area(clock: Clock) -> bool:
    return clock.place.kind in (Kind.MUNICIPALITY, Kind.AREA)


def vital_shares(catalog: Catalog, clock: Clock, at: int) -> VitalShares:
    """Return a town's or area's shares, which hold for a calendar year. It may make queries."""
    year, share = to_datetime(at, clock.place.country).year, estimates_of(catalog).share
    return VitalShares(
        share(clock.place, clock.revision, Measure.BIRTHS, year),
        share(clock.place, clock.revision, Measure.DEATHS, year),
    )


def events_of(catalog: Catalog, clock: Clock, at: int, method: Method | None = None) -> Events:
    """Return a place's events, or raise `Uncovered`. For a town or area it may make queries."""
    if not is_town_or_area(clock):
        return events(clock, at, method)
    clock.read(at, method)  # refuses an instant that is not covered before anything is fitted
    births, deaths = vital_shares(catalog, clock, at)
    return events(clock, at, method, parts=(births.part, deaths.part))
