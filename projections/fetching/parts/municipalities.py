"""Censuses and yearly estimates by municipality: IBGE's workbooks, or else its API."""

from collections.abc import Iterator
from contextlib import suppress

from django.utils import timezone

from projections.fetching.aggregates import (
    ALL_MUNICIPALITIES,
    Query,
    every_municipality,
    years_with_figures,
)
from projections.fetching.needs import (
    Finder,
    Folder,
    Need,
    Option,
    Part,
    issue_date,
    remote_in,
    workbooks,
    years_in,
)
from projections.fetching.selectors import has_every_town
from projections.messages import Message, Refusal
from projections.towns.fit.models import MunicipalFit

LAST_CENSUS = 2022
ESTIMATES = "https://ftp.ibge.gov.br/Estimativas_de_Populacao/"
CENSUS = (
    "https://ftp.ibge.gov.br/Censos/Censo_Demografico_2022/"
    "Populacao_e_domicilios_Primeiros_resultados/Resultados_da_2a_apuracao_20231027/"
)
_CENSUS_WORKBOOK = "CD2022_Populacao_2010_Compatibilizada_20231222.xlsx"
_ESTIMATES_TABLE = (6579, 9324)  # and its variable
_CENSUS_2022 = Query(4714, 93, [LAST_CENSUS])
_EARLIER_CENSUSES = Query(202, 93, [2000, 2010], {2: [0], 1: [0]})  # both sexes, town and country


def _needs(finder: Finder) -> list[Need]:
    folder = finder.folder(CENSUS)
    guessed = [_CENSUS_WORKBOOK] if folder.failure else []
    names = workbooks({*folder.names, *guessed}, "populacao.*compatibilizada")
    earlier = every_municipality(_EARLIER_CENSUSES, finder)
    latest = _options(finder, folder, names, _CENSUS_2022)
    return [
        Need(Message("census of 2022"), latest, required=False),
        *_estimates(finder),
        Need(Message("censuses of 2000 and 2010"), earlier, required=False, suffices=False),
    ]


def _estimates(finder: Finder) -> Iterator[Need]:
    folders = _yearly_folders(finder)
    for year, folder in sorted(folders.items()):
        names = workbooks(folder.names, rf"^(pop|estimativa)\D*{year}")
        options = _options(finder, folder, names, Query(*_ESTIMATES_TABLE, [year]))
        yield Need(Message("estimates for {year}", year=str(year)), options, required=False)
    if not folders:
        every_year = Query(*_ESTIMATES_TABLE, []).pieces(ALL_MUNICIPALITIES)
        yield Need(Message("estimates"), [every_year], required=False)


def _yearly_folders(finder: Finder) -> dict[int, Folder]:
    """Return the folder of each year that has estimates since the last census."""
    root = finder.folder(ESTIMATES, quiet=True)
    listed = years_in(root, "Estimativas")
    if listed and not root.failure:
        return {year: finder.folder(url) for year, url in listed.items() if year > LAST_CENSUS}
    in_api: list[int] = []
    with suppress(Refusal):
        in_api = years_with_figures(finder, *_ESTIMATES_TABLE)
    tried = {
        year: finder.folder(f"{ESTIMATES}Estimativas_{year}/", quiet=True)
        for year in range(LAST_CENSUS + 1, timezone.now().year + 1)
    }
    years = [year for year, folder in tried.items() if folder.names or year in in_api]
    if not years:
        finder.folder(ESTIMATES)
    return {year: finder.folder(tried[year].url) for year in years}


def _options(finder: Finder, folder: Folder, names: list[str], query: Query) -> Iterator[Option]:
    """Yield the latest issue, one that is already kept, the API, and last the older issues."""
    remotes = [remote_in(folder, name) for name in names]
    good = [
        each
        for each in remotes
        if issue_date(each.name) == issue_date(names[0]) or finder.has(each)
    ]
    yield from ([each] for each in good)
    yield from every_municipality(query, finder)
    yield from ([each] for each in remotes if each not in good)


MUNICIPALITIES = Part(
    name="municipalities",
    title=Message("Every municipality"),
    kind=MunicipalFit.KIND,
    needs=_needs,
    by_hand=Message(
        "Download the census from {census} and each year's estimates from {estimates} in a "
        "browser, and load them in the admin panel or with `popclock municipalities FILE…`.",
        census=CENSUS,
        estimates=ESTIMATES,
    ),
    is_loaded=has_every_town,
)
