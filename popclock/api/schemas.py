"""The shapes of the clock's replies, with the examples that the API's docs show."""

import datetime
from typing import Annotated, Literal

from ninja import Field, Schema

from projections.clocks.shares import FigureKind, Origin
from projections.geography import Kind
from projections.methods.clocks import Method

Status = Annotated[
    Literal["official", "modelled"],
    Field(description="`official` where the counts are published ones, or sums of such."),
]

_AT = "2026-12-21T12:00:00-03:00"


class Segment(Schema):
    """The population is c₀ + c₁s + c₂s² + c₃s³ + 0.5, rounded down, s seconds after `start`."""

    start: datetime.datetime = Field(examples=["2026-12-01T00:00:00-03:00"])
    end: datetime.datetime = Field(examples=["2027-01-01T00:00:00-03:00"])
    coefficients: list[float] = Field(
        min_length=4, max_length=4, examples=[[214533045.024, 0.0234578, 1.28e-12, 4.67e-23]]
    )


class About(Schema):
    place: str = Field(examples=["BR"])
    name: str = Field(examples=["Brasil"])
    revision: str = Field(examples=["ibge-2024"])


class AboutClock(About):
    based_on: str = Field(description="The revision's title, to credit.", examples=["IBGE 2024"])


class OfficialOfDay(Schema):
    population: int = Field(examples=[213421037])
    kind: FigureKind
    source: str


class Reading(AboutClock):
    at: datetime.datetime = Field(examples=[_AT])
    population: int = Field(examples=[214574598])
    method: Method = Field(description="The method that answered.")
    per_second: float = Field(description="People; negative in decline.", examples=[0.0235])
    segment: Segment
    next_segment: Segment | None = Field(description="The month after, where it is covered.")
    name_en: str = Field(description="The name in English.", examples=["Brazil"])
    uf: str | None = Field(description="A municipality's state.", examples=[None])
    time_zone: str = Field(description="The place's own.", examples=["America/Sao_Paulo"])
    official: OfficialOfDay | None = Field(
        None, description="Present only on the day of a loaded official figure."
    )


class SeriesRow(Schema):
    """The rates, in percent, are of the month that ends on the date; null where none does."""

    date: datetime.date = Field(examples=["2018-08-01"])
    population: int = Field(examples=[208635074])
    pct_month: float | None = Field(examples=[0.065660624])
    pct_day: float | None = Field(examples=[0.002117412])
    pct_minute: float | None = Field(examples=[0.00000147])
    pct_second: float | None = Field(examples=[0.000000025])
    method: Method


class Residual(Schema):
    year: int = Field(examples=[2010])
    population: float = Field(description="The published figure.", examples=[194890682])
    fitted: float = Field(examples=[194875052.3])
    residual: float = Field(description="Published minus fitted.", examples=[15629.7])


class Fit(AboutClock):
    """Y* = aX*³ + bX*² + cX* + d, with X* = decimal year − A and Y* = (population − B) / C."""

    A: int = Field(examples=[2010])
    B: float = Field(examples=[200000000])
    C: float = Field(examples=[-5109318])
    a: float = Field(examples=[0.0001590776])
    b: float = Field(examples=[-0.0013425106])
    c: float = Field(examples=[-0.3334176803])
    d: float = Field(examples=[1.1700836056])
    r2: float = Field(examples=[0.9999930681])
    window: list[int] = Field(min_length=2, max_length=2, examples=[[2010, 2030]])
    largest_residual: float = Field(description="In people.")
    residuals: list[Residual] = Field(description="Empty until the annual figures are loaded.")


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


class OfficialFigure(Schema):
    date: datetime.date = Field(description="That it refers to.", examples=["2024-07-01"])
    population: int = Field(examples=[11895578])
    kind: FigureKind
    source: str = Field(description="The title of its table, and the file's name.")


class Flow(Schema):
    per_second: float = Field(examples=[0.0762])
    interval: float | None = Field(
        description="Mean seconds for each person; negative where people are lost.", examples=[13.1]
    )
    today: int | None = Field(description="Since the place's own midnight.", examples=[3290])
    this_year: int | None = Field(description="Null where 1 January is not covered.")
    progress: float | None = Field(description="From 0 to 1, toward the next birth or death.")


class Events(AboutClock):
    """Modelled from yearly counts. Net migration is net change − births + deaths."""

    at: datetime.datetime = Field(examples=[_AT])
    method: Method
    year: int = Field(description="That `this_year` counts, in the revision's zone.")
    births: Flow
    deaths: Flow
    net_migration: Flow
    net_change: Flow


class Crossing(Schema):
    at: datetime.datetime = Field(description="The first second at which the count reaches it.")
    direction: str = Field(description="`up` or `down`.", examples=["up"])


class Peak(Schema):
    at: datetime.datetime
    population: int


class FpmMove(Schema):
    at: datetime.datetime = Field(description="Uncertain by years. Past, if the clock has crossed.")
    coefficient: float = Field(examples=[1.0])


class FpmBand(Schema):
    """The band of the latest official figure. The TCU sets the real coefficient."""

    coefficient: float = Field(examples=[0.8])
    lower: int = Field(description="The smallest population in the band.", examples=[10189])
    upper: int | None = Field(description="The largest; null in the top band.", examples=[13584])
    next: FpmMove | None = Field(description="When the clock crosses into another band.")


class Milestone(AboutClock):
    population: int | None = Field(description="The level that was sought.", examples=[215000000])
    crossings: list[Crossing]
    peak: Peak | None = Field(description="Null where the highest count is at an end of the span.")
    start: datetime.datetime = Field(description="The start of what is covered.")
    end: datetime.datetime
    fpm: FpmBand | None = Field(None, description="Only of a municipality; null for a capital.")


class Ages(AboutClock):
    ages: list[int] = Field(description="The first age of each group; the last group is open.")
    years: list[int]
    status: list[Literal["official", "modelled"]] = Field(description="Of each year's figures.")
    males: list[list[int | None]] = Field(description="One row a year, one column a group.")
    females: list[list[int | None]]


class Indicators(Schema):
    """On the day of the year's figure. What is unknown is null."""

    year: int = Field(examples=[2025])
    median_age: float | None = Field(examples=[35.7])
    share_0_14: float | None = Field(description="Percent.", examples=[19.4])
    share_60_plus: float | None = Field(description="Percent.", examples=[16.6])
    ageing_index: float | None = Field(description="Aged 60 and over, for 100 under 15.")
    dependency_ratio: float | None = Field(description="Under 15 or 60 and over, for 100 between.")
    total_fertility: float | None = Field(description="Children for each woman.")
    life_expectancy: float | None = Field(description="Years, at birth.")
    infant_mortality: float | None = Field(description="Deaths before age 1, for 1,000 births.")
    status: Status


class Place(Schema):
    code: str = Field(examples=["SP"])
    name: str = Field(examples=["São Paulo"])
    kind: Kind
    parent: str | None = Field(examples=["SD"])
    ibge_code: int | None = Field(examples=[35])
    country: str = Field(description="`world` above countries.", examples=["BR"])
    name_en: str = Field(examples=["São Paulo"])
    time_zone: str = Field(examples=["America/Sao_Paulo"])
    un_code: int | None = Field(description="The UN's location id.")


class Source(Schema):
    title: str = Field(examples=["Projeções das Populações, revisão 2024"])
    publisher: str = Field(examples=["IBGE"])
    url: str


class Revision(Schema):
    slug: str = Field(examples=["ibge-2024"])
    title: str = Field(examples=["IBGE 2024"])
    country: str = Field(description="Its scope: a country, or `world`.", examples=["BR"])
    active: bool
    official: bool = Field(description="False for a scenario that Popclock computed.")
    default_method: Method
    methods: list[Method]
    window: list[int] = Field(min_length=2, max_length=2, examples=[[2022, 2042]])
    start: datetime.datetime = Field(description="The start of what is covered for all its places.")
    end: datetime.datetime
    places: list[str]
    tables: list[str] = Field(description="What is loaded beside the fitted parameters.")
    sources: list[Source]


class MeanIntervals(Schema):
    """Whole milliseconds for each person."""

    incrementoPopulacional: int = Field(
        description="Negative where the place shrinks, 0 where it is constant.", examples=[19971]
    )
    nascimento: int | None = Field(examples=[10732])
    obito: int | None = Field(examples=[22735])


class IbgeProjection(Schema):
    populacao: int = Field(examples=[211654344])
    periodoMedio: MeanIntervals


class IbgeReply(Schema):
    localidade: str = Field(examples=["BR"])
    horario: str = Field(examples=["15/06/2020 23:34:36"])
    projecao: IbgeProjection
