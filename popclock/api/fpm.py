"""The FPM band, as the milestone route gives it."""

import datetime
from typing import Any

from ninja import Field, Schema

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.fpm import fpm_standing
from projections.clocks.instants import format_instant
from projections.geography import Kind
from projections.methods.clocks import Method


class FpmMove(Schema):
    at: datetime.datetime = Field(description="Uncertain by years. Past, if the clock has crossed.")
    coefficient: float = Field(examples=[1.0])


class FpmBand(Schema):
    """The band of the latest official figure. The TCU sets the real coefficient."""

    coefficient: float = Field(examples=[0.8])
    lower: int = Field(description="The smallest population in the band.", examples=[10189])
    upper: int | None = Field(description="The largest; null in the top band.", examples=[13584])
    next: FpmMove | None = Field(description="When the clock crosses into another band.")


def fpm_of(catalog: Catalog, clock: Clock, now: int, method: Method | None) -> dict[str, Any]:
    """Return a municipality's field `fpm`, and no field for another place."""
    if clock.place.kind is not Kind.MUNICIPALITY:
        return {}
    if (standing := fpm_standing(catalog, clock, now, method)) is None:
        return {"fpm": None}
    move = standing.move and {
        "at": format_instant(standing.move.at, clock.basis),
        "coefficient": standing.move.band.coefficient,
    }
    return {"fpm": standing.band._asdict() | {"next": move}}
