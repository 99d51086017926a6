"""What `fit/{place}` gives for a municipality or a custom area."""

import time
from typing import Any

from ninja import Field, Schema

from popclock.api.schemas import About
from projections.clocks.clock import Clock
from projections.clocks.municipalities import Municipalities
from projections.clocks.shares import Origin
from projections.geography import Place
from projections.municipal_codes import municipality

_ERROR = (
    "In percent, today: four in five places of this size are closer than this to the truth. A rule "
    "of thumb from one back-test, which leaves out the error of the UF's own projection."
)


class Coefficients(Schema):
    """The population is a × the UF's + b, except where that would bring one near zero."""

    uf: str = Field(examples=["GO"])
    a: float = Field(examples=[0.0654])
    b: float = Field(examples=[-240310.2])
    years: list[int] = Field(min_length=2, max_length=2, examples=[[2010, 2024]])
    populations: list[float] = Field(
        min_length=2, max_length=2, description="In the two years, after any scaling."
    )
    raw: bool = Field(description="The counts were not scaled to the revision.")
    constant_share: bool = Field(description="The UF hardly changed, so a is a share and b is 0.")
    imputed: Origin | None = Field(
        description="How the first figure was made, if none was counted."
    )
    knots: list[int] = Field(
        description="The years whose shares the clock passes through.",
        examples=[[2000, 2010, 2024]],
    )
    plain: bool = Field(
        description=(
            "The clock is a × the UF's + b at all times. Otherwise that holds only after the last "
            "knot, while the UF grows."
        )
    )
    typical_error: float = Field(description=_ERROR, examples=[3.7])
    sources: list[str]


class MunicipalFit(Coefficients, About):
    pass


class Member(Coefficients):
    place: str = Field(examples=["5200258"])


class AreaFit(About):
    """The area's clock is the sum of its members'."""

    typical_error: float = Field(description=_ERROR, examples=[2.6])
    members: list[Member]


def coefficients_of(clock: Clock, municipalities: Municipalities) -> dict[str, Any]:
    """Return the fields of a `MunicipalFit` or an `AreaFit`."""
    now = int(time.time())

    def error(place: Place) -> dict[str, float]:
        return {"typical_error": round(municipalities.typical_error(place, clock.revision, now), 2)}

    def coefficients(code: str) -> dict[str, Any]:
        basis = municipalities.basis(code, clock.revision)
        fields = basis._asdict() | {"uf": basis.uf.code}
        fields["imputed"] = fields.pop("origin")
        return fields | error(municipality(code, code))

    if area := municipalities.areas.get(clock.place.code):
        members = [{"place": code, **coefficients(code)} for code in area.members]
        return {"members": members} | error(clock.place)
    return coefficients(clock.place.code)
