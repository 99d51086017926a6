"""Children by school stage."""

from contextlib import suppress
from dataclasses import asdict
from typing import Annotated, Any, Literal

from django.http import HttpRequest, HttpResponse
from ninja import Field, Query, Schema

from popclock.api import schemas
from popclock.api.downloads import DOWNLOADS, LangParam, download, translator
from popclock.api.params import FormatParam, PlaceParam, RevisionParam
from popclock.api.replies import json_reply
from popclock.live import store
from popclock.routes import Router
from projections.geography import fold
from projections.messages import Message, Uncovered
from projections.school_age import series as paper
from projections.school_age.chart import STAGE_NAMES
from projections.school_age.selectors import Found, find_series, projected_stages, public_series
from projections.school_age.series import AGE_KEYS, STAGE_KEYS, counts, notes_on, to_sheet
from projections.sheets import Sheet
from projections.table.rows import credit, status_of

router = Router(tags=["School age"])


class Stages(Schema):
    """People, or null where unknown."""

    year: int = Field(examples=[2021])
    age_0_3: int | None = Field(examples=[10979275])
    age_4_5: int | None = Field(examples=[5683267])
    age_6_9: int | None = Field(examples=[11600039])
    age_10_14: int | None = Field(examples=[14358545])
    age_15_17: int | None = Field(examples=[None])


class Estimate(Stages):
    ages: list[int | None] | None = Field(description="Ages 0 to 17; the paper prints none.")
    provisional: bool = Field(description="The year's births still lack late registrations.")


class SchoolAge(Schema):
    place: str = Field(examples=["BR"])
    name: str = Field(examples=["Brasil"])
    dataset: str | None = Field(description="The name of the estimates.", examples=[paper.SLUG])
    origin: Literal["computed", "published"] | None = Field(
        description="`published` is the paper's table, for a place that no loaded files cover."
    )
    source: schemas.Source = Field(description="Of the method, and of `published` figures.")
    notes: list[str]
    split_15_19: bool = Field(description="Deaths at 15-17 are equal shares of an age group's.")
    years: list[Estimate] = Field(description="From the civil registry, at the end of each year.")
    revision: str | None = Field(examples=["ibge-2024"])
    projection: list[Stages] = Field(
        description="The revision's single ages, added up. A town's are those of `ages`, on 1 July."
    )
    status: list[Literal["official", "modelled"]] = Field(description="Of each of those years.")


DatasetParam = Annotated[
    str | None, Query(description="The name of a set of estimates. Default: the active one.")
]
TableParam = Annotated[
    Literal["registry", "projection"],
    Query(description="Which a download holds. Unnamed, the projection stands in for no registry."),
]
_HEADINGS = {
    **{
        key: Message("{stage} (children)", stage=name)
        for key, name in zip(STAGE_KEYS, STAGE_NAMES, strict=True)
    },
    **{key: Message("Age {age} (children)", age=age) for age, key in enumerate(AGE_KEYS)},
    "provisional": Message("Provisional (1 = yes)"),
    "split_15_19": Message("Deaths at 15-19 split evenly (1 = yes)"),
}


@router.get(
    "school-age/{place}",
    response=SchoolAge,
    summary="Children by school stage",
    openapi_extra=DOWNLOADS,
)
def school_age(
    request: HttpRequest,
    place: PlaceParam,
    dataset: DatasetParam = None,
    revision: RevisionParam = None,
    format: FormatParam = "json",  # noqa: A002
    table: TableParam = "registry",
    lang: LangParam = None,
) -> HttpResponse:
    """Births minus deaths in the civil registry, with no migration, beside a projection."""
    catalog, clock, projected = store.catalog(), None, []
    if revision:
        catalog.revision(revision)  # refuses an unknown one
    known, found = find_series(place, catalog, public_series(dataset))
    if known:
        code, name = known.code, known.label
        with suppress(Uncovered):
            clock = catalog.clock(known, revision)
            projected = projected_stages(catalog, clock)
    else:
        assert found is not None
        code, name = found.series.code, found.series.name
    if not (found or projected):
        raise Uncovered("No school-age estimates are loaded for {place}.", place=name)
    slug = clock.revision.slug if clock and projected else None
    if format == "json":
        about = {"place": code, "name": known.name if known else name}
        projection = {
            "revision": slug,
            "projection": [
                {"year": each.year, **dict(zip(STAGE_KEYS, each.stages, strict=True))}
                for each in projected
            ],
            "status": [str(status_of(each.official)) for each in projected],
        }
        return json_reply(about | _registry(found) | projection)
    stem = f"school-age-{code if known else fold(code).replace(' ', '-')}"
    if found and table != "projection":
        sheet, sources = _credited(found), [found.dataset.title, paper.CITATION.title]
        return download(
            sheet, name=stem, file_format=format, places=[name], sources=sources, lang=lang
        )
    if request.GET.get("table") == "registry":
        raise Uncovered("No school-age estimates are loaded for {place}.", place=name)
    if not (clock and projected):
        raise Uncovered("The revision has no single ages for {place}.", place=name)
    say = translator(lang)
    rows = (
        [
            code,
            name,
            year,
            *stages,
            slug,
            status_of(official).render(say),
            credit(sources, official, say),
        ]
        for year, stages, official, sources in projected
    )
    columns = ["place", "name", "year", *STAGE_KEYS, "revision", "status", "source"]
    return download(
        Sheet("projection", columns, rows, headings=_HEADINGS),
        name=f"{stem}-{slug}",
        file_format=format,
        clocks=[clock],
        sources=[source for each in projected for source in each.sources],
        lang=lang,
    )


def _registry(found: Found | None) -> dict[str, Any]:
    source = asdict(paper.CITATION)
    if found is None:
        empty: dict[str, Any] = {"notes": [], "split_15_19": False, "years": []}
        return {"dataset": None, "origin": None, "source": source, **empty}
    dataset, series = found
    ages = [None] * len(series.years) if series.ages is None else counts(series.ages)
    return {
        "dataset": dataset.slug,
        "origin": "published" if dataset.printed else "computed",
        "source": source,
        "notes": [str(note) for note in notes_on([series])],
        "split_15_19": series.split,
        "years": [
            {
                "year": year,
                **dict(zip(STAGE_KEYS, stages, strict=True)),
                "ages": single,
                "provisional": series.is_provisional(year),
            }
            for year, stages, single in zip(series.years, counts(series.stages), ages, strict=True)
        ],
    }


def _credited(found: Found) -> Sheet:
    sheet = to_sheet([found.series], ages=found.series.ages is not None)
    rows = ([*row, found.dataset.title] for row in sheet.rows)
    return Sheet(sheet.name, [*sheet.columns, "source"], rows, headings=_HEADINGS)
