"""Tables as files: their headers in the reader's language, and what a workbook says of itself."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

from django.http import HttpResponse
from django.utils.encoding import iri_to_uri
from django.utils.http import content_disposition_header
from django.utils.translation import trans_real
from ninja import Query

from popclock.api.replies import REVALIDATED
from popclock.languages import LANGUAGES
from projections import sheets
from projections.clocks.clock import Clock
from projections.messages import Message, Translate
from projections.sheets import Sheet

LangParam = Annotated[
    Literal["pt", "en"] | None,
    Query(description="Gives a file headers in words, with units. Default: the field names."),
]
DOWNLOADS: dict[str, Any] = {
    "responses": {
        200: {
            "content": {
                "text/csv": {"schema": {"type": "string"}},
                sheets.XLSX: {"schema": {"type": "string", "format": "binary"}},
            }
        }
    }
}
"""`openapi_extra` for a route that also gives CSV and XLSX."""

# The columns that several tables have. A sheet's own `headings` come first.
_HEADINGS = {
    "place": Message("Code"),
    "name": Message("Name"),
    "year": Message("Year"),
    "date": Message("Date"),
    "sex": Message("Sex"),
    "age": Message("Age (years)"),
    "population": Message("Population (people)"),
    "pct_month": Message("Growth (% a month)"),
    "pct_day": Message("Growth (% a day)"),
    "pct_minute": Message("Growth (% a minute)"),
    "pct_second": Message("Growth (% a second)"),
    "method": Message("Method"),
    "revision": Message("Revision"),
    "status": Message("Kind of figure"),
    "source": Message("Source"),
}


def translator(lang: str | None) -> Translate:
    """Return the translation into a language. It serves in any thread, as a stream needs."""
    return trans_real.translation(LANGUAGES[lang]).gettext if lang else str


def download(
    sheet: Sheet,
    *others: Sheet,
    name: str,
    file_format: str,
    clocks: Sequence[Clock] = (),
    places: Iterable[str] = (),
    sources: Iterable[str] = (),
    lang: str | None = None,
    cache: str = REVALIDATED,
) -> HttpResponse:
    """Return the table as the file `name.csv`, or as `name.xlsx` with the others after it.

    A workbook names the places and revisions of `clocks`, and any other `places` and `sources`.
    """
    pieces = file_of(
        sheet,
        *others,
        file_format=file_format,
        clocks=clocks,
        places=places,
        sources=sources,
        lang=lang,
    )
    response = HttpResponse(b"".join(pieces), headers=file_headers(name, file_format, cache))
    # Bare rows have no room for a credit.
    cited = {source.url for clock in clocks for source in clock.revision.sources if source.url}
    if cited:
        response["Link"] = ", ".join(f'<{iri_to_uri(url)}>; rel="via"' for url in sorted(cited))
    return response


def file_of(
    *tables: Sheet,
    file_format: str,
    clocks: Sequence[Clock] = (),
    places: Iterable[str] = (),
    sources: Iterable[str] = (),
    lang: str | None = None,
) -> Iterator[bytes]:
    """Yield the pieces of the file that `download` sends whole."""
    say, worded = translator(lang), list(tables)
    if lang and file_format != "json":
        worded = [_in_words(_credited(table, clocks, say), say) for table in tables]
    if file_format == "xlsx":
        revisions = list(dict.fromkeys(clock.revision for clock in clocks))
        cited = [
            ", ".join(filter(None, (source.publisher, source.title, source.url)))
            for revision in revisions
            for source in revision.sources
        ]
        named = [*places, *(f"{clock.place.label}, {clock.place.code}" for clock in clocks)]
        titles = [f"{revision.title} ({revision.slug})" for revision in revisions]
        worded.append(sheets.about(named, titles, [*sources, *cited], say))
    return sheets.stream(*worded, file_format=file_format)


def file_headers(name: str, file_format: str, cache: str = REVALIDATED) -> dict[str, str]:
    headers = {"Content-Type": sheets.CONTENT_TYPES[file_format], "Cache-Control": cache}
    if file_format != "json":
        file_name = f"{name}.{file_format.removesuffix('-br')}"
        headers["Content-Disposition"] = content_disposition_header(True, file_name) or ""
    return headers


def _credited(sheet: Sheet, clocks: Sequence[Clock], say: Translate) -> Sheet:
    """Return a sheet with a last column for its source, unless it has one."""
    titles = ", ".join(dict.fromkeys(clock.revision.title for clock in clocks))
    if "source" in sheet.columns or not titles:
        return sheet
    source = Message("Popclock from {sources}", sources=titles).render(say)
    blocks = ([*block, source] for block in sheet.all_blocks())
    return replace(sheet, columns=[*sheet.columns, "source"], rows=(), blocks=blocks)


def _in_words(sheet: Sheet, say: Translate) -> Sheet:
    headings = _HEADINGS | dict(sheet.headings)
    columns = [headings[each].render(say) if each in headings else each for each in sheet.columns]
    return replace(sheet, columns=columns)
