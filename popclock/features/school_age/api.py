"""Children by school stage."""

from dataclasses import asdict
from typing import Annotated, Any, Literal

from django.http import HttpRequest, HttpResponse
from ninja import Field, Query, Schema

from popclock.api import schemas
from popclock.api.params import FormatParam, PlaceParam, RevisionParam
from popclock.api.replies import DOWNLOADS, download, json_reply
from popclock.live import store
from popclock.routes import Router
from projections.geography import fold
from projections.messages import Uncovered
from projections.school_age import series as paper
from projections.school_age.selectors import Found, find_series, projected_stages, public_series
from projections.school_age.series import STAGE_KEYS, counts, notes_on, to_sheet
from projections.sheets import Sheet
from projections.tables import Table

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
    projection: list[Stages] = Field(description="The revision's; empty without its single ages.")


DatasetParam = Annotated[
    str | None, Query(description="The name of a set of estimates. Default: the active one.")
]
TableParam = Annotated[
    Literal["registry", "projection"], Query(description="Which of the two a download holds.")
]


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
) -> HttpResponse:
    """Births minus deaths in the civil registry, with no migration, beside a revision's figures."""
    catalog = store.catalog()
    chosen = catalog.revision(revision) if revision else None
    known, found = find_series(place, catalog.places, public_series(dataset))
    loaded = known and (chosen or catalog.active.get(known.country.code))
    projection = projected_stages(loaded.slug, known.code) if known and loaded else None
    slug = loaded.slug if loaded and projection else None
    if known:
        code, name = known.code, known.label
    else:
        assert found is not None
        code, name = found.series.code, found.series.name
    if format == "json" and (found or projection):
        rows = [dict(zip(("year", *STAGE_KEYS), row, strict=True)) for row in _rows(projection)]
        about = {"place": code, "name": known.name if known else name}
        return json_reply({**about, **_registry(found), "revision": slug, "projection": rows})
    stem = f"school-age-{code if known else fold(code).replace(' ', '-')}"
    if table == "projection":
        if projection is None:
            raise Uncovered("The revision has no single ages for {place}.", place=name)
        columns = ["place", "name", "year", *STAGE_KEYS, "revision"]
        sheet = Sheet(
            "projection", columns, ([code, name, *row, slug] for row in _rows(projection))
        )
        return download(sheet, name=f"{stem}-{slug}", file_format=format)
    if found is None:
        raise Uncovered("No school-age estimates are loaded for {place}.", place=name)
    return download(_credited(found), name=stem, file_format=format)


def _rows(projection: Table | None) -> list[list[int | None]]:
    if projection is None:
        return []
    pairs = zip(projection.years.tolist(), counts(projection.values), strict=True)
    return [[year, *stages] for year, stages in pairs]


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
    return Sheet(sheet.name, [*sheet.columns, "source"], rows)
