"""A small invented publisher, of Roraima alone, and `fetch` in this process."""

import json
from contextlib import suppress
from io import StringIO

from django.core.management import CommandError, call_command

from projections.catalog import load_catalog
from projections.fetching.parts import towns
from tests.support.mirror import AGGREGATES, API, reply
from tests.support.municipal import RORAIMA, roraima

PROJECTIONS = "ftp.ibge.gov.br/Projecao_da_Populacao/"
ESTIMATES = towns.ESTIMATES.removeprefix("https://")
CENSUS = f"{towns.CENSUS[8:]}CD2022_Populacao_2010_Compatibilizada_20231222.xlsx"
AGES = towns.DATASUS.removeprefix("ftp://")
REGIONS = f"{API}api/v1/localidades/regioes-metropolitanas"
BOA_VISTA = RORAIMA[0]


def issue(year, name):
    return f"{ESTIMATES}Estimativas_{year}/{name}"


def estimates(year, capital):
    """A year's table. It is text under a workbook's name, since readers go by content."""
    return roraima(years=[year], columns=[[capital, *[20_000] * 14]], plain=True).encode()


def regions(*entries):
    """IBGE's list, from an id, a name and the members' names by code for each region."""
    return json.dumps(
        [
            {
                "id": key,
                "nome": name,
                "municipios": [{"id": int(code), "nome": town} for code, town in towns.items()],
            }
            for key, name, towns in entries
        ]
    ).encode()


def publish_roraima(mirror):
    """Serve a census, two years of estimates and a metropolitan region. The API is down."""
    census = [[280_000, *[12_000] * 14], [410_000, *[16_000] * 14]]
    capital = {BOA_VISTA: "Boa Vista", RORAIMA[1]: "Vila A"}
    mirror.files |= {
        CENSUS: roraima(years=(2010, 2022), columns=census, plain=True).encode(),
        issue(2021, "estimativa_dou_2021.xls"): estimates(2021, 400_000),
        issue(2024, "estimativa_dou_2024.xls"): estimates(2024, 440_000),
        issue(2024, "POP2024_20241230.xls"): estimates(2024, 441_000),
        issue(2025, "POP2025_20260113.xls"): estimates(2025, 460_000),
        REGIONS: regions(("00301", "Região Metropolitana da Capital", capital)),
    }
    mirror.script(AGGREGATES, reply(404))


def fetch(*arguments):
    """Return each part's JSON by its name, whether or not the command fails."""
    out = StringIO()
    with suppress(CommandError):
        call_command("fetch", *arguments, "--json", stdout=out, stderr=StringIO())
    return {each["part"]: each for each in json.loads(out.getvalue())["parts"]}


def names(part):
    return [file["name"] for file in part["files"]]


def boa_vista():
    return load_catalog().read(BOA_VISTA, now=0, at="2025-07-01").population
