"""What drives growth."""

from typing import Annotated, Literal

from django.http import HttpRequest, HttpResponse
from ninja import Field, Query, Schema

from popclock.api import schemas
from popclock.api.downloads import DOWNLOADS, LangParam, download
from popclock.api.params import FormatParam, PlaceParam
from popclock.api.replies import json_reply
from popclock.live import store
from popclock.routes import Router
from projections.drivers.report import METHOD, Drivers, Years, span_sheet, years_sheet
from projections.drivers.selectors import drivers_of, drivers_with_parts
from projections.geography import HOME, PLACES
from projections.messages import Uncovered
from projections.methods.replication import LifeTableSource
from projections.sheets import Sheet

router = Router(tags=["Drivers"])


class People(Schema):
    """The same effects, in people."""

    fertility: float = Field(examples=[-39952590])
    age_structure: float = Field(examples=[54569391])
    mortality: float = Field(examples=[17540161])
    migration: float = Field(examples=[0])
    residual: float = Field(examples=[974453])
    total: float = Field(examples=[33395665])


class Effects(Schema):
    fertility: float = Field(description="In percent of the base population.", examples=[-20.5])
    age_structure: float = Field(examples=[28.0])
    mortality: float = Field(examples=[9.0])
    migration: float = Field(examples=[0.0])
    residual: float = Field(examples=[0.5])
    total: float = Field(description="The official change: the sum of the five.", examples=[17.1])
    people: People


class YearOfEffects(Effects):
    """The effects of the twelve months that end in the year."""

    year: int = Field(examples=[2011])
    scenarios: dict[str, int] = Field(description="The population under each scenario.")


class SpanOfEffects(Effects, schemas.About):
    base_year: int = Field(examples=[2010])
    end_year: int = Field(examples=[2060])
    base_population: int = Field(examples=[194890682])
    end_population: int = Field(examples=[228286347])
    decline_from: int | None = Field(
        description="The first year of the fall that lasts to the revision's end.", examples=[2048]
    )
    origin: Literal["computed", "published"] = Field(
        description="`published` is Correa's Table 1, given until a revision's tables are loaded."
    )
    life_tables: LifeTableSource | None
    migration_includes_residual: bool = Field(description="If so, `residual` is 0.")
    notes: list[str]
    source: schemas.Source = Field(description="Of the method, and of `published` figures.")


class Decomposition(SpanOfEffects):
    years: list[YearOfEffects] = Field(description="Empty where `origin` is `published`.")


Revision = Annotated[
    str | None,
    Query(description="Default: the active one, or the latest official one with the tables."),
]
BaseYear = Annotated[int | None, Query(description="Default: the revision's base year.")]
EndYear = Annotated[int | None, Query(description="Default: the revision's last year.")]
Yearly = Annotated[bool, Query(description="In a download, one row for each year.")]


@router.get(
    "drivers",
    response=list[SpanOfEffects],
    summary="Compare Brazil's parts",
    openapi_extra=DOWNLOADS,
)
def all_drivers(
    request: HttpRequest,
    revision: Revision = None,
    base_year: BaseYear = None,
    end_year: EndYear = None,
    format: FormatParam = "json",  # noqa: A002
    lang: LangParam = None,
) -> HttpResponse:
    """The effects over the whole span for Brazil, its regions and its UFs."""
    found = drivers_with_parts(store.catalog(), PLACES[HOME], Years(base_year, end_year), revision)
    if format == "json":
        return json_reply([each.summary() for each in found])
    return _file(span_sheet(found), _name("all", found[0]), found, format, lang)


@router.get(
    "drivers/{place}", response=Decomposition, summary="What drives growth", openapi_extra=DOWNLOADS
)
def drivers(
    request: HttpRequest,
    place: PlaceParam,
    revision: Revision = None,
    base_year: BaseYear = None,
    end_year: EndYear = None,
    format: FormatParam = "json",  # noqa: A002
    lang: LangParam = None,
    yearly: Yearly = False,
) -> HttpResponse:
    """The official change, split into five effects by the method of Correa (2024)."""
    catalog = store.catalog()
    found = drivers_of(catalog, catalog.places.find(place), Years(base_year, end_year), revision)
    if format == "json":
        return json_reply(found.to_json())
    name = _name(found.place.code, found)
    if not yearly:
        return _file(span_sheet([found]), name, [found], format, lang)
    if found.published:
        raise Uncovered("The paper's table has no yearly effects, and no revision's are computed.")
    return _file(years_sheet([found]), f"{name}-yearly", [found], format, lang)


def _file(
    sheet: Sheet, name: str, found: list[Drivers], file_format: str, lang: str | None
) -> HttpResponse:
    catalog = store.catalog()
    # The paper's table is offered even where its revision has been deleted.
    stored = (each for each in found if each.revision in catalog.revisions)
    clocks = [catalog.clock(each.place, each.revision) for each in stored]
    sources = [f"{METHOD.publisher}, {METHOD.title}"]
    return download(
        sheet, name=name, file_format=file_format, clocks=clocks, sources=sources, lang=lang
    )


def _name(subject: str, found: Drivers) -> str:
    return f"drivers-{subject}-{found.revision}-{found.base_year}-{found.end_year}"
