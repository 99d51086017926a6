"""The files of IBGE's projections of the states, and of the UN's of the world."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from projections.datasets.downloads.routes import PROJECTIONS
from projections.fetching.aggregates import STATES_AND_ABOVE, Query, read_metadata
from projections.fetching.needs import (
    Finder,
    Folder,
    Need,
    Option,
    Part,
    Remote,
    issues,
    workbooks,
    years_in,
)
from projections.fetching.selectors import has_files
from projections.messages import Message
from projections.revisions import bundle
from projections.revisions.models import Revision
from projections.world import edition

_STEM = "Projecao_da_Populacao"
_NEWEST_BUNDLED = 2024  # of both publishers
_UN = f"{edition.SITE}assets/Excel%20Files/1_Indicator%20(Standard)/CSV_FILES/"
_UN_TABLES = (  # in the order of its files
    Message("totals and indicators"),
    Message("five-year age groups"),
    Message("prediction intervals"),
)
# Patterns of folded names. The folder of 2018 also has a "retroprojeção", for other years.
_INDICATORS = r"^projec.*indicadores"
_OTHERS = {
    r"^projec.*idade simples": Message("single ages"),
    r"^projec.*(quinquenal|populacao \d{4} \d{4})": Message("five-year age groups"),
    r"^projec.*tabuas": Message("life tables"),
}
# The names last seen, which are tried where a folder cannot be listed.
_USUAL = {
    2018: (
        bundle.IBGE_2018.workbook,
        "projecoes_2018_populacao_idade_simples_2010_2060_20201209.xls",
        "projecoes_2018_populacao_2010_2060_20200406.xls",
    ),
    2024: (
        bundle.IBGE_2024.workbook,
        "projecoes_2024_tab1_idade_simples.xlsx",
        "projecoes_2024_tab2_grupo_quinquenal.xlsx",
        "projecoes_2024_tab5_tabuas_mortalidade.xlsx",
    ),
}


def _needs(year: int, finder: Finder) -> list[Need]:
    folder = finder.folder(f"{PROJECTIONS}{_STEM}_{year}/")
    needs = [Need(Message("totals and indicators"), _totals(year, folder, finder))]
    for pattern, title in _OTHERS.items():
        usual = _usual(year, pattern)
        if usual or workbooks(folder.names, pattern):
            needs.append(Need(title, issues(folder, pattern, usual), required=False))
    return needs


def _usual(year: int, pattern: str) -> str:
    return next(iter(workbooks(_USUAL.get(year, ()), pattern)), "")


def _totals(year: int, folder: Folder, finder: Finder) -> Iterator[Option]:
    """Yield the indicators, and then the API's totals for the one revision that it serves."""
    if year != 2018 or folder.failure or workbooks(folder.names, _INDICATORS):
        yield from issues(folder, _INDICATORS, _usual(year, _INDICATORS))
    if year == 2018:
        table = read_metadata(finder, 7358)
        years = [str(each) for each in range(2010, 2061)]
        query = Query(7358, table.variable, [year], table.select({"ano": years}))
        yield [piece for places in STATES_AND_ABOVE for piece in query.pieces(places)]


def _part(year: int, options: Mapping[str, Any]) -> Part:
    name = f"ibge-{year}"
    return Part(
        name=name,
        title=Message("Full tables of the {year} projection", year=str(year)),
        kind=Revision.KIND,
        needs=partial(_needs, year),
        by_hand=Message(
            "Download the workbooks from {url} in a browser, and load them in the admin panel or "
            "with `popclock load FILE… --name {name}`.",
            url=f"{PROJECTIONS}{_STEM}_{year}/",
            name=name,
        ),
        is_loaded=partial(has_files, Revision.KIND, name),
        dataset=name,
        options={"title": f"IBGE {year}", "publisher": "IBGE", **options},
        needs_review=lambda: year > _NEWEST_BUNDLED,
    )


IBGE_2018 = _part(2018, {"window": list(bundle.IBGE_2018.window)})
IBGE_2024 = _part(2024, {"window": list(bundle.IBGE_2024.window)})


def _un_part(year: int) -> Part:
    name, files = f"un-{year}", [each.format(year=year) for each in edition.FILES]
    needs = [
        Need(title, [[Remote(_UN + file, file)]], required=file == files[0])
        for title, file in zip(_UN_TABLES, files, strict=True)
    ]
    return Part(
        name=name,
        title=Message("The UN's tables of the world, edition of {year}", year=str(year)),
        kind=Revision.KIND,
        needs=lambda finder: needs,
        by_hand=Message(
            "Download {files} from {url} in a browser, and load them in the admin panel or with "
            "`popclock load FILE… --name {name}`.",
            files=", ".join(files),
            url=edition.SITE,
            name=name,
        ),
        is_loaded=partial(has_files, Revision.KIND, name),
        dataset=name,
        options={"title": f"UN WPP {year}"},
        needs_review=lambda: year > _NEWEST_BUNDLED,
    )


UN_2024 = _un_part(2024)


def later_revision(name: str) -> Part | None:
    """Return the part for a name such as `ibge-2027` or `un-2027`, if it is not bundled yet."""
    found = re.fullmatch(r"(ibge|un)-(20[0-9]{2})", name)
    if not found or (year := int(found[2])) <= _NEWEST_BUNDLED:
        return None
    return _part(year, {}) if found[1] == "ibge" else _un_part(year)


def list_revisions(finder: Finder) -> tuple[list[Part], Message | None]:
    """Return the later revisions that have a folder at IBGE, and why it could not be listed."""
    folder = finder.folder(PROJECTIONS, quiet=True)
    years = sorted(year for year in years_in(folder, _STEM) if year > _NEWEST_BUNDLED)
    return [_part(year, {}) for year in years], folder.failure
