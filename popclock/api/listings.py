"""What there is: places and revisions."""

from dataclasses import asdict
from typing import Annotated, Any

from django.http import HttpRequest, HttpResponse
from ninja import Query

from popclock.api import schemas
from popclock.api.replies import json_reply
from popclock.live import store
from popclock.routes import Cost, Router
from projections.clocks.catalog import Catalog
from projections.clocks.instants import format_instant
from projections.clocks.revision import LoadedRevision
from projections.geography import Kind, Place
from projections.methods.clocks import Method

router = Router(tags=["Catalog"])


@router.get("places", cost=Cost.QUICK, response=list[schemas.Place], summary="Search places")
def places(
    request: HttpRequest,
    q: Annotated[
        str, Query(description="A code or a part of a name, with or without accents.")
    ] = "",
    parent: Annotated[
        str, Query(description="Instead of a search, list the parts of this place.")
    ] = "",
    limit: Annotated[int, Query(ge=1, le=100, description="Of a search.")] = 20,
) -> HttpResponse:
    """The best matches first. With neither `q` nor `parent`, every place but the municipalities."""
    directory = store.catalog().places
    if q.strip():
        found = directory.search(q, limit=limit)
    elif parent.strip():
        code = directory.find(parent).code
        found = [place for place in directory if place.parent == code]
    else:
        found = [place for place in directory if place.kind is not Kind.MUNICIPALITY]
    return json_reply([_place(place) for place in found])


def _place(place: Place) -> dict[str, Any]:
    return {
        "code": place.code,
        "name": place.name,
        "kind": place.kind,
        "parent": place.parent,
        "ibge_code": place.ibge_code,
        "country": place.country.code,
    }


@router.get(
    "revisions", cost=Cost.QUICK, response=list[schemas.Revision], summary="The loaded revisions"
)
def revisions(request: HttpRequest) -> HttpResponse:
    catalog = store.catalog()
    return json_reply([_revision(catalog, each) for each in catalog.revisions.values()])


def _revision(catalog: Catalog, revision: LoadedRevision) -> dict[str, Any]:
    spans = [catalog.clock(code, revision.slug).span() for code in revision.tracks]
    return {
        "slug": revision.slug,
        "title": revision.title,
        "country": revision.scope,
        "active": revision.active,
        "official": revision.official,
        "default_method": revision.default_method,
        "methods": [m for m in Method if any(m in each for each in revision.tracks.values())],
        "window": revision.window,
        "start": format_instant(max(span.start for span in spans), revision.basis),
        "end": format_instant(min(span.end for span in spans), revision.basis),
        "places": list(revision.tracks),
        "tables": sorted(frozenset().union(*revision.measures.values())),
        "sources": [asdict(source) for source in revision.sources],
    }
