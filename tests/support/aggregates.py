"""IBGE's aggregates API, with the limits that its users report.

Censuses and estimates come from the publisher's files. The registry's figures and the
census's ages are invented, in proportion to each place.
"""

import json
import re
from functools import cache
from itertools import product
from urllib.parse import parse_qs

from python_calamine import CalamineWorkbook

from projections.geography import BRAZILIAN_PLACES
from tests.support.shared import real_file

MAX_VALUES = 50_000
MAX_CODES = 20
LEVELS = {"N1": "Brasil", "N2": "Grande Região", "N3": "Unidade da Federação", "N6": "Município"}
_AGES = [*(f"{age} a {age + 4} anos" for age in range(0, 100, 5)), "100 anos ou mais"]
_QUERY = re.compile(r"(\d+)/periodos/([^/]+)/variaveis/(\d+)\?(.*)")


def answer(address):
    """Return the status and the body for what follows `/api/v3/agregados/`."""
    table = address.partition("/")[0]
    if table not in FIGURES:
        return 404, b""
    if address == f"{table}/metadados":
        return 200, json.dumps(metadata(table)).encode()
    if not (found := _QUERY.fullmatch(address)):
        return 404, b""
    _, periods, variable, query = found.groups()
    asked = {key: values[0] for key, values in parse_qs(query).items()}
    offered, figure = FIGURES[table]
    years = [year for year in offered if periods == "all" or str(year) in periods.split("|")]
    places, breakdown = _places(asked["localidades"]), _breakdown(table, asked)
    if places is None or len(years) * len(places) * len(breakdown) > MAX_VALUES:
        return 500, b""
    described = next(each for each in metadata(table)["variaveis"] if each["id"] == int(variable))
    results = [
        {
            "classificacoes": categories,
            "series": [
                {
                    "localidade": place,
                    "serie": {year: figure(place["id"], year, labels) for year in years},
                }
                for place in places
            ],
        }
        for categories, labels in breakdown
    ]
    reply = {"id": variable, "variavel": described["nome"], "unidade": described["unidade"]}
    return 200, json.dumps([reply | {"resultados": results}] if years else []).encode()


@cache
def metadata(table):
    return json.loads(real_file(f"api/metadados/{table}.json").read_bytes())


@cache
def towns():
    """Return the saved series of estimates, by municipality."""
    reply = json.loads(real_file("api/agregados_6579_municipios.json").read_bytes())
    return {each["localidade"]["id"]: each for each in reply[0]["resultados"][0]["series"]}


def _places(selection):
    level, inside = re.fullmatch(r"(N\d)\[(.*)\]", selection).groups()
    if level != "N6":
        kind = {"N1": "country", "N2": "region", "N3": "uf"}[level]
        about = {"id": level, "nome": LEVELS[level]}
        own = [each for each in BRAZILIAN_PLACES if each.kind == kind]
        # The API calls Brazil 1, as it does the North. The level tells them apart.
        return [{"id": Code(each), "nivel": about, "nome": each.name} for each in own]
    if state := re.fullmatch(r"all|N3\[(\d\d)\]", inside):
        codes = [code for code in towns() if code.startswith(state[1] or "")]
    elif len(codes := inside.split(",")) > MAX_CODES:
        return None
    return [towns()[code]["localidade"] for code in codes]


class Code(str):
    """A place's id in the API, with the digits that its municipalities' codes begin with."""

    def __new__(cls, place):
        code = super().__new__(cls, place.ibge_code or 1)
        code.prefix = str(place.ibge_code or "")
        return code


def _breakdown(table, asked):
    """Return each combination of the chosen categories, and its labels that are not totals."""
    chosen = dict(re.findall(r"(\d+)\[([\d,]+)\]", asked.get("classificacao", "")))
    axes = []
    for each in metadata(table)["classificacoes"]:
        names = {str(category["id"]): category["nome"] for category in each["categorias"]}
        about = {"id": str(each["id"]), "nome": each["nome"]}
        keys = chosen.get(about["id"], next(iter(names))).split(",")
        axes.append([about | {"categoria": {key: names[key]}} for key in keys])
    return [
        (
            list(row),
            [name for each in row for name in each["categoria"].values() if name != "Total"],
        )
        for row in product(*axes)
    ]


@cache
def _workbook(name):
    """Return the cells that follow each 7-digit code in a workbook, the code whole or split."""
    rows = {}
    for row in CalamineWorkbook.from_path(real_file(name)).get_sheet_by_index(0).to_python():
        cells = [str(cell).removesuffix(".0") for cell in row if cell != ""]
        if found := re.search(r"(?:^|\|)(\d\d)\|?(\d{5})\|(.*)", "|".join(cells)):
            rows[found[1] + found[2]] = found[3].split("|")
    return rows


def _earlier_census(code, year, labels):
    return _workbook("municipal/tabela202.xlsx").get(code, ["..."] * 2)[-1 if year == 2010 else -2]


def _latest_census(code, year, labels):
    name = "municipal/CD2022_Populacao_2010_Compatibilizada_20231222.xlsx"
    return _workbook(name).get(code, ["..."])[-1]


def _estimate(code, year, labels):
    return towns()[code]["serie"].get(str(year), "...")


@cache
def _size(prefix):
    return sum(int(_estimate(code, 2025, [])) for code in towns() if code.startswith(prefix))


def invented_births(prefix, late):
    """Return a year's births that are registered `late` years after it."""
    return round(_size(prefix) * {0: 0.013, 1: 0.0005}.get(late, 0))


def invented_deaths(prefix, infant):
    """Return a year's deaths at one age."""
    return round(_size(prefix) * (0.00015 if infant else 0.000005))


def _births(code, year, labels):
    return str(invented_births(getattr(code, "prefix", code), year - int(labels[0])) or "-")


def _deaths(code, year, labels):
    infant = labels[0].startswith("Menos")
    return str(invented_deaths(getattr(code, "prefix", code), infant) or "-")


def _by_age(code, year, labels):
    total = _latest_census(code, year, [])
    share = (len(_AGES) - _AGES.index(labels[1])) / (len(_AGES) * (len(_AGES) + 1))
    return str(round(int(total) * share)) if total.isdecimal() else total


@cache
def _projected(prefix):
    """Return a place's yearly totals in the revision of 2018."""
    book = CalamineWorkbook.from_path(real_file("ibge-2018/projecoes_2018_indicadores.xls"))
    place = next(each for each in BRAZILIAN_PLACES if str(each.ibge_code or "") == prefix)
    rows = book.get_sheet_by_name(place.code if place.kind == "uf" else place.name).to_python()
    return {row[0]: row[1] for row in reversed(rows)}


def _projection(code, edition, labels):
    return str(round(_projected(code.prefix)[int(labels[0])]))


FIGURES = {
    "7358": ([2018], _projection),
    "9514": ([2022], _by_age),
    "202": ([2000, 2010], _earlier_census),
    "4714": ([2022], _latest_census),
    "6579": ([*range(2013, 2022), 2024, 2025], _estimate),
    "2609": (range(2003, 2023), _births),
    "2654": (range(2003, 2023), _deaths),
}
