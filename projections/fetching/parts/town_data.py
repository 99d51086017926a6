"""What the municipalities have beside their totals: ages, outlines and metropolitan regions."""

import re
from collections.abc import Iterator
from functools import partial

from django.utils import timezone

from projections.fetching.aggregates import SERVICE, Query, every_municipality, read_metadata
from projections.fetching.needs import Finder, Need, Option, Part, Remote, remote_in
from projections.fetching.parts.municipalities import LAST_CENSUS
from projections.fetching.selectors import has_files
from projections.messages import Message
from projections.towns.ages.models import TownTables
from projections.towns.areas.models import MetropolitanSet
from projections.towns.outlines.models import OutlineSet

DATASUS = "ftp://ftp.datasus.gov.br/dissemin/publicos/IBGE/POPSVS/"
_MESH = "malhas/paises/BR?intrarregiao=municipio&qualidade=minima&formato=application/vnd.geo+json"
_MESHES = [Remote(f"{SERVICE}v{n}/{_MESH}", "malha_municipios.geojson", patience=2) for n in (3, 4)]
_REGIONS = Remote(f"{SERVICE}v1/localidades/regioes-metropolitanas", "regioes_metropolitanas.json")
_YEARS_TRIED = 3  # where DATASUS's folder cannot be listed
_CENSUS_BY_AGE = 9514
_AGE_GROUPS = [*(f"{age} a {age + 4} anos" for age in range(0, 100, 5)), "100 anos ou mais"]


def _by_hand(url: str) -> Message:
    return Message(
        "Download it from {url} by hand, and load it in the admin panel or with "
        "`popclock municipalities FILE`.",
        url=url,
    )


def _ages(finder: Finder) -> Iterator[Option]:
    """Yield DATASUS's newest files, and then the census by age from IBGE's API."""
    folder = finder.folder(DATASUS, quiet=True)
    names = {name for name in folder.names if re.fullmatch(r"(?i)POPSBR\d\d\.zip", name)}
    if names:
        finder.folder(DATASUS)  # warns if they are only the names fetched before
    elif folder.failure:
        year = timezone.now().year
        names = {f"POPSBR{(year - back) % 100:02}.zip" for back in range(1, _YEARS_TRIED + 1)}
    # A file from before the census is worse than the census.
    for name in sorted(names, key=str.upper, reverse=True):
        if 2000 + int(name[6:8]) >= LAST_CENSUS:
            yield [remote_in(folder, name)]
    table = read_metadata(finder, _CENSUS_BY_AGE)
    categories = table.select({"sexo": ["homens", "mulheres"], "idade": _AGE_GROUPS})
    query = Query(_CENSUS_BY_AGE, table.variable, [LAST_CENSUS], categories)
    yield from every_municipality(query, finder)


AGES = Part(
    name="ages",
    title=Message("Ages by municipality"),
    kind=TownTables.KIND,
    needs=lambda finder: [Need(Message("population by sex and age"), _ages(finder))],
    by_hand=Message(
        "DATASUS serves only FTP, which many networks block. Download the newest POPSBR file from "
        "{url} on another network, and load it in the admin panel or with "
        "`popclock municipalities FILE`.",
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
