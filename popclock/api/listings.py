"""What there is: places and revisions."""

from dataclasses import asdict
from typing import Annotated, Any

from django.http import HttpRequest, HttpResponse
from ninja import Query

from popclock.api import schemas
from popclock.api.replies import json_reply
from popclock.live import store
from popclock.routes import Cost, Router
from projections.clocks.instants import format_instant
from projections.clocks.revision import LoadedRevision
from projections.geography import Kind, Place
from projections.methods.clocks import Method

_MOST_LISTED = 1000  # more than any place has parts

router = Router(tags=["Catalog"])


@router.get("places", cost=Cost.QUICK, response=list[schemas.Place], summary="Search places")
def places(
    request: HttpRequest,
    q: Annotated[
        str, Query(description="A code or a part of a name, with or without accents.")
    ] = "",
    parent: Annotated[str, Query(description="Only the parts of this place.")] = "",
    limit: Annotated[
        int | None, Query(ge=1, le=_MOST_LISTED, description="Default: 20 of a search, else all.")
    ] = None,
) -> HttpResponse:
    """The best matches first. With neither `q` nor `parent`, every place but the municipalities."""
    directory = store.catalog().places
    parts = directory.children(directory.find(parent)) if parent.strip() else None
    if q.strip():
        limit = limit or 20
        found = directory.search(q, limit=limit if parts is None else _MOST_LISTED)
        inside = {place.code for place in (found if parts is None else parts)}
        found = [place for place in found if place.code in inside]
    elif parts is None:
        found = [place for place in directory if place.kind is not Kind.MUNICIPALITY]
    else:
        found = list(parts)
    return json_reply([_place(place) for place in found[:limit]])


def _place(place: Place) -> dict[str, Any]:
    return {
        "code": place.code,
        "name": place.name,
        "kind": place.kind,
        "parent": place.parent,
        "ibge_code": place.ibge_code,
        "country": place.scope,
        "name_en": place.name_in("en"),
        "time_zone": place.zone.key,
        "un_code": place.un_code,
    }


@router.get(
    "revisions", cost=Cost.QUICK, response=list[schemas.Revision], summary="The loaded revisions"
)
def revisions(request: HttpRequest) -> HttpResponse:
    return json_reply([_revision(each) for each in store.catalog().revisions.values()])


def _revision(revision: LoadedRevision) -> dict[str, Any]:
    return {
        "slug": revision.slug,
        "title": revision.title,
        "country": revision.scope,
        "active": revision.active,
        "official": revision.official,
        "default_method": revision.default_method,
        "methods": [m for m in Method if m in revision.methods],
        "window": revision.window,
        "start": format_instant(revision.common_span.start, revision.basis),
        "end": format_instant(revision.common_span.end, revision.basis),
        "places": list(revision.places),
        "tables": sorted(frozenset().union(*revision.measures.values())),
        "sources": [asdict(source) for source in revision.sources],
    }
