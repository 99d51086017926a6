"""What is fetched for the towns: censuses, estimates, ages, outlines and metropolitan regions."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from django.utils import timezone

from projections.fetching.aggregates import (
    ALL_MUNICIPALITIES,
    SERVICE,
    Query,
    every_municipality,
    read_metadata,
    years_with_figures,
)
from projections.fetching.needs import (
    Finder,
    Folder,
    Need,
    Option,
    Part,
    Remote,
    issue_date,
    remote_in,
    workbooks,
    years_in,
)
from projections.fetching.selectors import has_every_town, has_files
from projections.messages import Message, Refusal
from projections.towns.ages.models import TownTables
from projections.towns.areas.models import MetropolitanSet
from projections.towns.fit.models import MunicipalFit
from projections.towns.outlines.models import OutlineSet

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
        Need(Message("census of 2022"), latest, required=False, kind="census"),
        *_estimates(finder),
        Need(
            Message("censuses of 2000 and 2010"),
            earlier,
            required=False,
            suffices=False,
            kind="census",
        ),
    ]


def _estimates(finder: Finder) -> Iterator[Need]:
    folders = _yearly_folders(finder)
    for year, folder in sorted(folders.items()):
        names = workbooks(folder.names, rf"^(pop|estimativa)\D*{year}")
        options = _options(finder, folder, names, Query(*_ESTIMATES_TABLE, [year]))
        yield Need(
            Message("estimates for {year}", year=str(year)),
            options,
            required=False,
            kind="estimate",
        )
    if not folders:
        every_year = Query(*_ESTIMATES_TABLE, []).pieces(ALL_MUNICIPALITIES)
        yield Need(Message("estimates"), [every_year], required=False, kind="estimate")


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


DATASUS = "ftp://ftp.datasus.gov.br/dissemin/publicos/IBGE/POPSVS/"
# Version 3 lacks the newest municipality.
_MESH = "malhas/paises/BR?intrarregiao=municipio&qualidade=minima&formato=application/vnd.geo+json"
_MESHES = [Remote(f"{SERVICE}v{n}/{_MESH}", "malha_municipios.geojson", patience=2) for n in (4, 3)]
_REGIONS = Remote(f"{SERVICE}v1/localidades/regioes-metropolitanas", "regioes_metropolitanas.json")
_FIRST_AGES = 2000
_YEARS_TRIED = 3  # as the newest, where DATASUS's folder cannot be listed
_CENSUS_BY_AGE = 9514
_AGE_GROUPS = [*(f"{age} a {age + 4} anos" for age in range(0, 100, 5)), "100 anos ou mais"]


def _by_hand(url: str) -> Message:
    return Message(
        "Download it from {url} by hand, and load it in the admin panel or with "
        "`popclock municipalities FILE`.",
        url=url,
    )


def _ages(finder: Finder) -> list[Need]:
    """Return DATASUS's years, newest first, and the census by age in case none is as recent."""
    folder = finder.folder(DATASUS, quiet=True)
    listed = (re.fullmatch(r"(?i)POPSBR(\d\d)\.zip", name) for name in folder.names)
    names = {_FIRST_AGES + int(found[1]): found[0] for found in listed if found}
    need = partial(Need, required=False, kind="estimate", publisher="DATASUS")
    years = {
        year: need(Message("ages in {year}", year=str(year)), [[remote_in(folder, names[year])]])
        for year in sorted(names, reverse=True)
    }
    if names:
        finder.folder(DATASUS)  # warns if they are only the names fetched before
    elif folder.failure:
        years = {LAST_CENSUS: need(Message("ages since 2000"), _guessed_ages(folder))}
    recent = [each for year, each in years.items() if year >= LAST_CENSUS]
    title, census = Message("ages in the census of 2022"), _census_by_age(finder)
    return [*years.values(), Need(title, census, required=False, kind="census", instead_of=recent)]


def _guessed_ages(folder: Folder) -> Iterator[Option]:
    """Yield every year's file by its usual name, up to each year that may be the newest."""
    for newest in range(timezone.now().year - 1, timezone.now().year - 1 - _YEARS_TRIED, -1):
        years = range(newest, _FIRST_AGES - 1, -1)
        yield [remote_in(folder, f"POPSBR{year % 100:02}.zip") for year in years]


def _census_by_age(finder: Finder) -> Iterator[Option]:
    table = read_metadata(finder, _CENSUS_BY_AGE)
    categories = table.select({"sexo": ["homens", "mulheres"], "idade": _AGE_GROUPS})
    query = Query(_CENSUS_BY_AGE, table.variable, [LAST_CENSUS], categories)
    yield from every_municipality(query, finder)


AGES = Part(
    name="ages",
    title=Message("Ages by municipality"),
    kind=TownTables.KIND,
    needs=_ages,
    incremental=True,
    by_hand=Message(
        "DATASUS serves only FTP, which many networks block. Download the POPSBR files from "
        "{url} on another network, and load them in the admin panel or with "
        "`popclock municipalities FILE…`.",
        url=DATASUS,
    ),
    is_loaded=partial(has_files, TownTables.KIND),
)
OUTLINES = Part(
    name="outlines",
    title=Message("Outlines for the maps"),
    kind=OutlineSet.KIND,
    needs=lambda finder: [Need(Message("mesh of municipalities"), [[each] for each in _MESHES])],
    by_hand=_by_hand(_MESHES[0].url),
    is_loaded=partial(has_files, OutlineSet.KIND),
    options={"title": "Malha municipal (IBGE)"},
)
METROPOLITAN = Part(
    name="metropolitan",
    title=Message("Metropolitan regions"),
    kind=MetropolitanSet.KIND,
    needs=lambda finder: [Need(Message("regions and their municipalities"), [[_REGIONS]])],
    by_hand=_by_hand(_REGIONS.url),
    is_loaded=partial(has_files, MetropolitanSet.KIND),
    options={"title": "Regiões metropolitanas (IBGE)"},
)
