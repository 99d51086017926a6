"""Readings: the routes that a crowd calls. They make no query."""

import time
from typing import Annotated

from django.http import HttpRequest, HttpResponse
from ninja import Query

from popclock.api import schemas
from popclock.api.params import AtParam, MethodParam, PlaceParam, RevisionParam
from popclock.api.replies import JSON, cache_for, encode, json_reply
from popclock.live import store
from popclock.routes import Cost, Router
from projections.catalog import reading_json
from projections.clocks.instants import instant_or_now
from projections.geography import HOME, PLACES
from projections.messages import Refusal
from projections.methods.clocks import Method

MAX_PLACES = 64

router = Router(tags=["Clock"])


def reading_reply(
    place: str, at: str | None = None, revision: str | None = None, method: str | None = None
) -> tuple[bytes, str]:
    """Return the body of a reading and its Cache-Control header. Raises `Refusal`."""
    catalog = store.catalog()
    reading = catalog.read(place, now=int(time.time()), at=at, revision=revision, method=method)
    cache = cache_for([reading.place], revision, fixed=bool(at))
    return encode(reading_json(catalog, reading)), cache


@router.get(
    "population/{place}",
    cost=Cost.QUICK,
    instant=reading_reply,
    response=schemas.Reading,
    summary="A reading",
)
def population(
    request: HttpRequest,
    place: PlaceParam,
    at: AtParam = None,
    revision: RevisionParam = None,
    method: MethodParam = None,
) -> HttpResponse:
    """The count at one second, with the four numbers from which a client can go on by itself."""
    body, cache = reading_reply(place, at, revision, method)
    return HttpResponse(body, content_type=JSON, headers={"Cache-Control": cache})


@router.get(
    "population",
    cost=Cost.QUICK,
    response=list[schemas.Reading],
    summary="Readings of several places",
)
def populations(
    request: HttpRequest,
    places: Annotated[
        str | None,
        Query(description="Up to 64. Default: Brazil, its regions and its UFs.", example="BR,SP"),
    ] = None,
    at: AtParam = None,
    revision: RevisionParam = None,
    method: MethodParam = None,
) -> HttpResponse:
    """All at one instant. Without an offset, `at` is in the first place's revision's zone."""
    given = ",".join(request.GET.getlist("places"))
    names = [name for name in given.split(",") if name.strip()]
    if len(names) > MAX_PLACES:
        raise Refusal("Ask for {limit} places at most.", limit=MAX_PLACES)
    catalog = store.catalog()
    clocks = [catalog.clock(place, revision) for place in names or PLACES[HOME].with_parts()]
    instant = instant_or_now(at, clocks[0].basis)
    asked = Method.parse(method)
    readings = [reading_json(catalog, clock.read(instant, asked)) for clock in clocks]
    return json_reply(readings, cache_for([c.place for c in clocks], revision, fixed=bool(at)))
