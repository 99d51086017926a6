"""The towns or countries within a place, in order."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from django.http import HttpRequest, HttpResponse
from ninja import Field, Query
from pydantic_core import to_json

from popclock.api import schemas
from popclock.api.downloads import DOWNLOADS, LangParam, download
from popclock.api.params import AtParam, FormatParam, MethodParam, RevisionParam
from popclock.api.replies import JSON, NEVER_CACHED, REVALIDATED
from popclock.features.maps.scales import SCALES
from popclock.live import store
from popclock.routes import Router
from projections.catalog import reading_json
from projections.clocks.catalog import Catalog
from projections.clocks.instants import format_instant, instant_or_now, to_datetime
from projections.clocks.ranking import Sizes, sizes_within
from projections.clocks.reading import Reading
from projections.geography import ABOVE_COUNTRIES, HOME
from projections.messages import Message
from projections.methods.clocks import Method
from projections.methods.months import month_of
from projections.rankings import By, Ranking, passed_since, ranking_within
from projections.sheets import Sheet

router = Router(tags=["Clock"])

_DEFAULT_LIMIT = 100
_MOST = 10_000  # more than there are municipalities
_PASSING = ("passed", "population_before", "toss_up")
_HEADINGS = {
    "rank": Message("Rank"),
    "uf": Message("State"),
    "growth": Message("Growth (% a year)"),
    "people_a_year": Message("People a year"),
    "at": Message("Date and time"),
    "passed": Message("Level passed (people)"),
    "population_before": Message("Population before (people)"),
    "toss_up": Message("Toss-up (1 is yes)"),
}


class RankedReading(schemas.Reading):
    rank: int = Field(description="Equals share a rank.", examples=[1])
    growth: float | None = Field(
        description="Percent a year, at the instant's pace. Null where a curve cannot tell.",
        examples=[0.42],
    )
    value: float | None = Field(None, description="Of `by`, unless that is population or growth.")
    passed: int | None = Field(None, description="Under `passed`: the last level passed.")
    population_before: int | None = Field(None, description="Under `passed`: at `since`.")
    toss_up: bool | None = Field(
        None, description="Under `passed`: whether the level is within a town's likely range."
    )


@router.get(
    "ranking",
    response=list[RankedReading],
    summary="Municipalities or countries in order",
    openapi_extra=DOWNLOADS,
)
def ranking(
    request: HttpRequest,
    within: Annotated[
        str, Query(description="Brazil, a region, a UF, an area, the world or a part of it.")
    ] = HOME,
    by: By = By.POPULATION,
    order: Literal["desc", "asc"] = "desc",
    limit: Annotated[
        int | None, Query(ge=1, le=_MOST, description="Default: 100 as JSON, all in a file.")
    ] = None,
    offset: Annotated[int, Query(ge=0, le=_MOST, description="How many to skip.")] = 0,
    min_population: Annotated[int, Query(ge=0, description="Leave out smaller ones.")] = 0,
    passed: Annotated[
        str, Query(description="Only those that passed a level: `round`, `fpm` or a number.")
    ] = "",
    since: Annotated[str, Query(description="For `passed`. Default: a year before `at`.")] = "",
    at: AtParam = None,
    revision: RevisionParam = None,
    method: MethodParam = None,
    format: FormatParam = "json",  # noqa: A002
    lang: LangParam = None,
) -> HttpResponse:
    """`by=growth&order=asc` gives the fastest-shrinking. `X-Total-Count` counts all the rows."""
    catalog, asked = store.catalog(), Method.parse(method)
    clock = catalog.clock(within.strip() or HOME, revision)
    whole = clock.read(instant_or_now(at, clock.basis), asked)
    changed = passed_since(whole, passed, since)
    sizes = sizes_within(catalog, whole.place, whole.under, whole.at, asked)
    ranked = ranking_within(
        catalog,
        whole,
        sizes,
        asked,
        by,
        descending=order == "desc",
        least=min_population,
        passed=changed,
    )
    rows = ranked[offset:][: limit or (_DEFAULT_LIMIT if format == "json" else None)]
    extra: dict[str, list[Any]] = {}
    if by not in (By.POPULATION, By.GROWTH):
        extra["value"] = rows.values.astype(int if by is By.OFFICIAL else float).tolist()
    if changed:
        passings = [rows.passings[code] for code in rows.sizes.codes]
        extra |= {name: [each[at] for each in passings] for at, name in enumerate(_PASSING)}
    cache = REVALIDATED if at else NEVER_CACHED
    if format == "json":
        columns = {"rank": rows.ranks.tolist(), "growth": rows.sizes.growth.tolist(), **extra}
        body = _json(_readings(catalog, whole, asked, rows.sizes), columns)
        response = HttpResponse(body, JSON, headers={"Cache-Control": cache})
    else:
        response = download(
            _sheet(catalog, whole, by, rows, extra, lang),
            name=f"popclock-{clock.place.code}-ranking-{by}-{order}",
            file_format=format,
            clocks=[clock],
            lang=lang,
            cache=cache,
        )
    response["X-Total-Count"] = len(ranked)
    response["Access-Control-Expose-Headers"] = "X-Total-Count"
    return response


def _json(readings: Iterator[dict[str, Any]], columns: dict[str, list[Any]]) -> bytes:
    """Write each reading with its row of the columns as it comes: to hold them all is slower."""
    written = []
    for row, reading in enumerate(readings):
        for name, column in columns.items():
            reading[name] = column[row]
        written.append(to_json(reading, inf_nan_mode="null"))
    return b"[%b]" % b",".join(written)


def _readings(
    catalog: Catalog, whole: Reading, method: Method | None, sizes: Sizes
) -> Iterator[dict[str, Any]]:
    """Yield each place's reading. Towns' are filled in from arrays, since there are thousands.

    They share one dictionary, so write each before taking the next.
    """
    places = [catalog.places[code] for code in sizes.codes]
    if whole.place.kind in ABOVE_COUNTRIES:
        for place in places:
            yield reading_json(catalog, catalog.clock(place, whole.revision).read(whole.at, method))
        return
    reading, official = whole.to_json(), _official_of_day(catalog, whole)
    month = month_of(whole.segment.start, whole.under.basis.utc_offset)
    coefficients: dict[str, tuple[list[float], ...]] = {}
    months = [month, month + 1] if whole.next_segment else [month]
    for state in {str(place.parent) for place in places}:
        division = catalog.municipalities.division(state, whole.under)
        segments = (division.segments(each, method).tolist() for each in months)
        coefficients |= zip(division.shares.codes, zip(*segments, strict=True), strict=True)
    segment, following = reading["segment"], reading["next_segment"] or {}
    counts = zip(places, sizes.population.tolist(), sizes.per_second.tolist(), strict=True)
    for place, people, per_second in counts:
        own = coefficients[place.code]
        reading["place"], reading["uf"] = place.code, place.parent
        reading["name"] = reading["name_en"] = place.name
        reading["time_zone"] = place.zone.key
        reading["population"], reading["per_second"] = people, per_second
        segment["coefficients"], following["coefficients"] = own[0], own[-1]
        yield reading | official[place.code] if place.code in official else reading


def _official_of_day(catalog: Catalog, whole: Reading) -> dict[str, dict[str, Any]]:
    """Return what a reading says of the official figure, for each town that has one that day."""
    day = to_datetime(whole.at, whole.under.basis).date()
    if day not in catalog.municipalities.figure_days:
        return {}
    return {
        code: {"official": {"population": int(people), "kind": of.kind, "source": of.citation}}
        for code, people, of in zip(*catalog.municipalities.latest_figures(day), strict=True)
        if of and of.day == day
    }


def _sheet(
    catalog: Catalog,
    whole: Reading,
    by: By,
    rows: Ranking,
    extra: dict[str, list[Any]],
    lang: str | None,
) -> Sheet:
    sizes, of_towns = rows.sizes, whole.place.kind not in ABOVE_COUNTRIES
    places = [catalog.places[code] for code in sizes.codes]
    columns: dict[str, Any] = {
        "rank": rows.ranks,
        "place": sizes.codes,
        "name": np.array([place.name_in(lang or "pt") for place in places], dtype=object),
        "uf": np.array([place.parent if of_towns else "" for place in places], dtype=object),
        "population": sizes.population,
        "growth": sizes.growth.round(4),
        "people_a_year": sizes.change.round(1),
        "at": format_instant(whole.at, whole.under.basis),
        "revision": whole.revision,
        "method": whole.method.value,
    }
    for name, values in extra.items():
        counts = all(isinstance(value, int) for value in values)
        columns[name] = np.array(values, dtype=int if counts else float)
    headings = _HEADINGS | {"value": SCALES[by].heading}
    return Sheet(whole.place.code, [*columns], blocks=[[*columns.values()]], headings=headings)
