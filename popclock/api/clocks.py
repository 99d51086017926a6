"""What stands behind a clock: its series, its fit, its events, its milestones and its ages."""

import math
import time
from dataclasses import asdict
from typing import Annotated, Any

from django.http import HttpRequest, HttpResponse
from ninja import Query

from popclock.api import schemas
from popclock.api.downloads import DOWNLOADS, LangParam, download
from popclock.api.params import AtParam, FormatParam, MethodParam, PlaceParam, RevisionParam
from popclock.api.replies import (
    NEVER_CACHED,
    REVALIDATED,
    cache_for,
    json_reply,
)
from popclock.live import store
from popclock.routes import Cost, Router
from projections.clocks import events as modelled
from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock, residuals
from projections.clocks.fpm import fpm_standing
from projections.clocks.instants import format_instant, instant_or_now
from projections.clocks.milestones import next_round_number
from projections.clocks.municipalities import Municipalities
from projections.clocks.official import official_figures
from projections.clocks.series import Row, Step, columns_between
from projections.geography import MADE_OF_TOWNS, Kind, Place
from projections.indicators import Indicators
from projections.indicators import indicators as yearly_indicators
from projections.messages import Message, Uncovered
from projections.methods.clocks import Method
from projections.methods.segments import whole
from projections.methods.turning import crossings, peak
from projections.municipal_codes import municipality
from projections.revisions.selectors import ages_of
from projections.sheets import Sheet
from projections.tables import Table
from projections.towns.ages.estimates import town_tables
from projections.towns.ages.events import events_of, is_town_or_area

router = Router(tags=["Clock"])

_LIMIT = "An instant, a month (`2030-07`) or a year. Default: all that is covered."
_YEAR = "A year, included. Default: all that are known."
_INDICATOR_HEADINGS = {
    "median_age": Message("Median age (years)"),
    "share_0_14": Message("Aged 0-14 (%)"),
    "share_60_plus": Message("Aged 60 and over (%)"),
    "ageing_index": Message("Ageing index (aged 60 and over for 100 under 15)"),
    "dependency_ratio": Message("Dependency ratio (young and old for 100 aged 15-59)"),
    "total_fertility": Message("Total fertility (children for each woman)"),
    "life_expectancy": Message("Life expectancy at birth (years)"),
    "infant_mortality": Message("Infant mortality (for 1,000 births)"),
}
_AGES_METHOD = "The clock that a town or area adds up to on 1 July. Default: the revision's."


def about(clock: Clock) -> dict[str, Any]:
    place, under = clock.place, clock.revision
    return {
        "place": place.code,
        "name": place.name,
        "revision": under.slug,
        "based_on": under.title,
    }


@router.get(
    "series/{place}", response=list[schemas.SeriesRow], summary="A series", openapi_extra=DOWNLOADS
)
def series(
    request: HttpRequest,
    place: PlaceParam,
    step: Step = Step.MONTH,
    start: Annotated[str | None, Query(alias="from", description=_LIMIT)] = None,
    end: Annotated[str | None, Query(alias="to", description=_LIMIT)] = None,
    revision: RevisionParam = None,
    method: MethodParam = None,
    format: FormatParam = "json",  # noqa: A002
    lang: LangParam = None,
) -> HttpResponse:
    """`year` gives the date of each annual figure, `month` each 1st, `fortnight` days 1 and 15."""
    clock = store.catalog().clock(place, revision)
    columns = columns_between(clock, step, start, end, Method.parse(method))
    # An open end moves when tables are added to the revision.
    cache = cache_for([clock.place], revision) if start and end else REVALIDATED
    name = f"popclock-{clock.place.code}-{clock.revision.slug}-{step}"
    sheet = Sheet(clock.place.code, Row._fields, blocks=[columns])
    return download(sheet, name=name, file_format=format, clocks=[clock], lang=lang, cache=cache)


@router.get(
    "fit/{place}",
    cost=Cost.QUICK,
    response=schemas.Fit | schemas.MunicipalFit | schemas.AreaFit,
    summary="The fitted cubic, or a municipality's AiBi coefficients",
)
def fit(request: HttpRequest, place: PlaceParam, revision: RevisionParam = None) -> HttpResponse:
    catalog = store.catalog()
    clock = catalog.clock(place, revision)
    if clock.place.kind in MADE_OF_TOWNS:
        return json_reply(about(clock) | _coefficients(clock, catalog.municipalities))
    cubic = clock.revision.cubic(clock.place.code)
    if cubic is None:
        raise Uncovered("{place} has no cubic of its own.", place=clock.place.names)
    parameters = asdict(cubic)
    window = [parameters.pop("first_year"), parameters.pop("last_year")]
    yearly = [each._asdict() for each in residuals(clock)]
    return json_reply({**about(clock), **parameters, "window": window, "residuals": yearly})


@router.get(
    "official/{place}",
    cost=Cost.QUICK,
    response=list[schemas.OfficialFigure],
    summary="The published figures",
)
def official(
    request: HttpRequest, place: PlaceParam, revision: RevisionParam = None
) -> HttpResponse:
    """Each loaded census, estimate and year of the projection, as published, oldest first."""
    catalog = store.catalog()
    chosen = catalog.revision(revision) if revision else None
    figures = official_figures(catalog, catalog.places.find(place), chosen)
    return json_reply(
        [dict(zip(schemas.OfficialFigure.model_fields, each, strict=False)) for each in figures]
    )


@router.get(
    "events/{place}",
    cost=Cost.QUICK,
    response=schemas.Events,
    summary="Births, deaths and migration",
)
def events(
    request: HttpRequest,
    place: PlaceParam,
    at: AtParam = None,
    revision: RevisionParam = None,
    method: MethodParam = None,
) -> HttpResponse:
    catalog = store.catalog()
    clock = catalog.clock(place, revision)
    instant = instant_or_now(at, clock.basis)
    found = events_of(catalog, clock, instant, Method.parse(method))
    body = about(clock) | {
        "at": format_instant(instant, clock.basis),
        "method": found.reading.method,
        "year": found.year,
    }
    for name in ("births", "deaths", "net_migration", "net_change"):
        flow: modelled.Flow = getattr(found, name)
        body[name] = {**asdict(flow), "interval": flow.interval}
    return json_reply(body, cache_for([clock.place], revision, fixed=bool(at)))


@router.get("milestone/{place}", response=schemas.Milestone, summary="When a count is reached")
def milestone(
    request: HttpRequest,
    place: PlaceParam,
    population: Annotated[
        int | None, Query(ge=0, le=10**12, description="Default: the next round number.")
    ] = None,
    revision: RevisionParam = None,
    method: MethodParam = None,
) -> HttpResponse:
    """Each instant at which the count reaches the level, and the peak of all that is covered."""
    catalog = store.catalog()
    clock, asked = catalog.clock(place, revision), Method.parse(method)
    basis, path, now = clock.basis, clock.path(asked), int(time.time())
    cache = NEVER_CACHED if population is None else REVALIDATED
    if population is None and path.span.month_at(now) is not None:
        coming = next_round_number(catalog, clock, now, asked)
        population = coming.population if coming else None
    top = peak(path)
    body = about(clock) | {
        "population": population,
        "crossings": [
            {"at": format_instant(at, basis), "direction": "up" if rising else "down"}
            for at, rising in ([] if population is None else crossings(path, population))
        ],
        "peak": top and {"at": format_instant(top.at, basis), "population": top.population},
        "start": format_instant(path.span.start, basis),
        "end": format_instant(path.span.end, basis),
        **_fpm(catalog, clock, now, asked),
    }
    return json_reply(body, cache)


@router.get("ages/{place}", response=schemas.Ages, summary="Population by sex and age")
def ages(
    request: HttpRequest,
    place: PlaceParam,
    year: Annotated[int | None, Query(description="Default: every year.")] = None,
    revision: RevisionParam = None,
    method: Annotated[str | None, Query(description=_AGES_METHOD)] = None,
) -> HttpResponse:
    catalog = store.catalog()
    clock, asked = catalog.clock(place, revision), Method.parse(method)
    if is_town_or_area(clock):
        males, females, official = town_tables(catalog, clock, year, asked)
    else:
        males, females = ages_of(clock.revision.slug, clock.place.code, year=year)
        official = [clock.revision.official] * len(males.years)
    assert males.ages is not None
    status = ["official" if each else "modelled" for each in official]
    body = {"ages": males.ages.tolist(), "years": males.years.tolist(), "status": status}
    return json_reply(about(clock) | body | {"males": _people(males), "females": _people(females)})


@router.get(
    "indicators/{place}",
    response=list[schemas.Indicators],
    summary="Median age, the young and the old, fertility and mortality",
    openapi_extra=DOWNLOADS,
)
def indicators(
    request: HttpRequest,
    place: PlaceParam,
    first: Annotated[int | None, Query(alias="from", description=_YEAR)] = None,
    last: Annotated[int | None, Query(alias="to", description=_YEAR)] = None,
    revision: RevisionParam = None,
    format: FormatParam = "json",  # noqa: A002
    lang: LangParam = None,
) -> HttpResponse:
    """A row a year. Fertility and mortality are there only where the publisher gives them."""
    catalog = store.catalog()
    clock = catalog.clock(place, revision)
    rows = yearly_indicators(catalog, clock, first, last)
    name = f"popclock-{clock.place.code}-{clock.revision.slug}-indicators"
    sheet = Sheet(clock.place.code, Indicators._fields, rows, headings=_INDICATOR_HEADINGS)
    return download(sheet, name=name, file_format=format, clocks=[clock], lang=lang)


def _coefficients(clock: Clock, municipalities: Municipalities) -> dict[str, Any]:
    """Return the fields of a `MunicipalFit` or an `AreaFit`."""
    now = int(time.time())

    def error(place: Place) -> dict[str, float]:
        return {"typical_error": round(municipalities.typical_error(place, now), 2)}

    def coefficients(code: str) -> dict[str, Any]:
        basis = municipalities.basis(code, clock.revision)
        fields = basis._asdict() | {"uf": basis.uf.code}
        fields["imputed"] = fields.pop("origin")
        return fields | error(municipality(code, code))

    if area := municipalities.areas.get(clock.place.code):
        members = [{"place": code, **coefficients(code)} for code in area.members]
        return {"members": members} | error(clock.place)
    return coefficients(clock.place.code)


def _fpm(catalog: Catalog, clock: Clock, now: int, method: Method | None) -> dict[str, Any]:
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


def _people(table: Table) -> list[list[int | None]]:
    return [[None if math.isnan(n) else whole(n) for n in row] for row in table.values.tolist()]
