"""Any places by year, sex and age."""

from typing import Annotated, Literal

from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from ninja import Field, Query, Schema

from popclock.api.downloads import DOWNLOADS, LangParam, file_headers, file_of, translator
from popclock.api.params import FormatParam, RevisionParam
from popclock.live import store
from popclock.routes import Cost, Router
from projections.sheets import check_fits_worksheet
from projections.table.figures import figures_for
from projections.table.options import read_options
from projections.table.rows import to_sheet

router = Router(tags=["Table"])

_MOST_ROWS_WHOLE = 2000  # a longer table is streamed
_YEAR = "Included. Default: this year."


class TableRow(Schema):
    """People on 1 July."""

    place: str = Field(description="`sum` where the places are added up.", examples=["3509502"])
    name: str = Field(examples=["Campinas"])
    year: int = Field(examples=[2024])
    sex: Literal["male", "female"] | None = Field(None, description="Only if asked for.")
    age: str | None = Field(None, description="Only if asked for.", examples=["0-4"])
    population: int = Field(examples=[31250])
    status: Literal["official", "modelled"] = Field(
        description="`official` is a published figure, or a sum of such."
    )
    source: str = Field(examples=["DATASUS (POPSBR24.zip)"])


@router.get(
    "table",
    response=list[TableRow],
    summary="Any places by year, sex and age",
    openapi_extra=DOWNLOADS,
    cost=Cost.BULK,
)
def table(
    request: HttpRequest,
    places: Annotated[list[str], Query(description="Codes or names, with commas.")] = [],  # noqa: B006
    within: Annotated[
        list[str], Query(description="In place of `places`: a place's towns, or its countries.")
    ] = [],  # noqa: B006
    first: Annotated[int | None, Query(alias="from", description=_YEAR)] = None,
    last: Annotated[int | None, Query(alias="to", description=_YEAR)] = None,
    by: Annotated[list[str], Query(description="`sex`, `age` or `sex,age`.")] = [],  # noqa: B006
    ages: Annotated[
        list[str], Query(description="Such as `0-3,4-5,15+`. Default: five years wide, to `80+`.")
    ] = [],  # noqa: B006
    sum: Annotated[bool, Query(description="Add the places up into one.")] = False,  # noqa: A002
    revision: RevisionParam = None,
    format: FormatParam = "json",  # noqa: A002
    lang: LangParam = None,
) -> HttpResponseBase:
    """People on 1 July, in up to 10,000,000 rows, or 1,048,575 in a workbook."""
    catalog = store.catalog()
    options = read_options(
        catalog,
        places=places,
        within=within,
        first=first,
        last=last,
        by=by,
        ages=ages,
        summed=sum,
        revision=revision,
    )
    if format == "xlsx":
        check_fits_worksheet(options.rows)
    figures, lang = figures_for(catalog, options), None if format == "json" else lang
    pieces = file_of(
        to_sheet(figures, lang, translator(lang)),
        file_format=format,
        clocks=options.clocks,
        sources=figures.sources,
        lang=lang,
    )
    subject = (options.within or [options.clocks[0].place])[0].code
    years = dict.fromkeys(map(str, (options.years[0], options.years[-1])))
    headers = file_headers("-".join(["popclock-table", subject, *years]), format)
    if options.rows <= _MOST_ROWS_WHOLE:
        return HttpResponse(b"".join(pieces), headers=headers)
    return StreamingHttpResponse(pieces, headers=headers)
