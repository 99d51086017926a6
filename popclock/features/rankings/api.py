"""The municipalities within a place, in order of size or growth."""

import time
from typing import Annotated, Literal

from django.http import HttpRequest, HttpResponse
from ninja import Field, Query

from popclock.api import schemas
from popclock.api.params import AtParam, FormatParam, MethodParam, RevisionParam
from popclock.api.replies import DOWNLOADS, NEVER_CACHED, REVALIDATED, download, json_reply
from popclock.live import store
from popclock.routes import Router
from projections.clocks.catalog import Catalog
from projections.clocks.instants import format_instant, parse_instant
from projections.clocks.ranking import By, Ranked, rank, towns_within
from projections.clocks.reading import Reading
from projections.methods.clocks import Method
from projections.municipal_codes import uf_of
from projections.sheets import Sheet

router = Router(tags=["Clock"])

_DEFAULT_LIMIT = 100
_MOST = 10_000  # more than there are municipalities
_COLUMNS = (
    *("rank", "place", "name", "uf", "population", "growth", "people_a_year"),
    *("at", "revision", "method"),
)


class RankedReading(schemas.Reading):
    rank: int = Field(description="Equals share a rank.", examples=[1])
    growth: float = Field(description="Percent a year, at the instant's pace.", examples=[0.42])


@router.get(
    "ranking",
    response=list[RankedReading],
    summary="Municipalities by size or growth",
    openapi_extra=DOWNLOADS,
)
def ranking(
    request: HttpRequest,
    within: Annotated[str, Query(description="Brazil, a region, a UF or an area.")] = "BR",
    by: By = By.POPULATION,
    order: Literal["desc", "asc"] = "desc",
    limit: Annotated[
        int | None, Query(ge=1, le=_MOST, description="Default: 100 as JSON, all in a file.")
    ] = None,
    offset: Annotated[int, Query(ge=0, le=_MOST, description="How many to skip.")] = 0,
    min_population: Annotated[int, Query(ge=0, description="Leave out smaller ones.")] = 0,
    at: AtParam = None,
    revision: RevisionParam = None,
    method: MethodParam = None,
    format: FormatParam = "json",  # noqa: A002
) -> HttpResponse:
    """`by=growth&order=asc` gives the fastest-shrinking. `X-Total-Count` counts all the rows."""
    catalog, asked = store.catalog(), Method.parse(method)
    clock = catalog.clock(within.strip() or "BR", revision)
    instant = parse_instant(at, clock.place.country) if at else int(time.time())
    whole = clock.read(instant, asked)
    towns = towns_within(catalog, clock.place, clock.revision, instant, asked)
    ranked = rank(towns, by, descending=order == "desc", least=min_population)
    rows = ranked[offset:][: limit or (_DEFAULT_LIMIT if format == "json" else None)]
    cache = REVALIDATED if at else NEVER_CACHED
    if format == "json":
        readings = [
            catalog.clock(town.code, whole.revision).read(instant, asked).to_json()
            | {"rank": position, "growth": town.growth}
            for position, town in rows
        ]
        response = json_reply(readings, cache)
    else:
        name = f"popclock-{clock.place.code}-ranking-{by}-{order}"
        sheet = _sheet(catalog, whole, rows)
        response = download(sheet, name=name, file_format=format, cache=cache)
    response["X-Total-Count"] = len(ranked)
    response["Access-Control-Expose-Headers"] = "X-Total-Count"
    return response


def _sheet(catalog: Catalog, whole: Reading, rows: list[Ranked]) -> Sheet:
    source = (format_instant(whole.at, whole.place.country), whole.revision, whole.method.value)
    cells = (
        (
            *(position, code, catalog.places[code].name, uf_of(code)),
            *(population, round(growth, 4), round(change, 1), *source),
        )
        for position, (code, population, growth, change) in rows
    )
    return Sheet(whole.place.code, _COLUMNS, cells)
