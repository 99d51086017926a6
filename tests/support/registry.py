"""An invented civil registry, small enough to work out on paper, in each layout that we read.

Births, 2003-2008: 1,000, 1,100 … 1,500 registered in the year, 50 more in the next and 5 in the
one after, which makes 1,055, 1,155, 1,255, 1,355, 1,450 and 1,500. Deaths: 20, 21 … 25 under
one year; then 4, 3, 2 and 1 every year at ages 1 to 4, and none later.
"""

import csv
import io
import json
from itertools import product

from projections.readers.source import Source
from projections.school_age.series import counts
from projections.school_age.services import estimate

YEARS = range(2003, 2009)
EMPTY = [None] * 5
ON_PAPER = {
    2003: EMPTY,
    2004: EMPTY,
    2005: EMPTY,
    2006: [1332 + 1229 + 1127 + 1026, None, None, None, None],
    2007: [1426 + 1328 + 1226 + 1125, None, None, None, None],
    2008: [1475 + 1422 + 1325 + 1224, 1124 + 1025, None, None, None],
}
BIRTHS = dict(zip(YEARS, (1055, 1155, 1255, 1355, 1450, 1500), strict=True))

TABLE_2609 = (
    "Tabela 2609 - Nascidos vivos, por ano de nascimento, grupos de idade da mãe na ocasião do "
    "parto, sexo e lugar de residência da mãe",
    "Nascidos vivos registrados no ano",
)
TABLE_2654 = (
    "Tabela 2654 - Óbitos, ocorridos no ano, por mês de ocorrência, natureza do óbito, sexo, "
    "idade, local de ocorrência e lugar de residência do falecido",
    "Número de óbitos ocorridos no ano",
)
PLACE, BORN, AGE = "Município", "Ano de nascimento", "Idade do(a) falecido(a)"
FOOTER = [
    ["Fonte: IBGE - Pesquisa Estatísticas do Registro Civil"],
    [],
    ["Legenda"],
    ["Símbolo", "Significado"],
    ["-", "Zero.\nEx: nenhum."],
    ["X", "Inibido."],
]


def deaths_at(year, age):
    return 20 + year - 2003 if age == 0 else max(5 - age, 0)


def plain_births(place="BA"):
    return "place,year,births\n" + "".join(f"{place},{y},{n}\n" for y, n in BIRTHS.items())


def plain_deaths(place="BA", ages=range(18)):
    rows = (f"{place},{y},{age},{deaths_at(y, age)}\n" for y in YEARS for age in ages)
    return "place,year,age,deaths\n" + "".join(rows)


def _by_sex(count):
    return {"Total": count, "Homens": count - count // 2, "Mulheres": count // 2, "Ignorado": 0}


def sidra_births(place="Salvador (BA)"):
    """One dict for each figure, with every subtotal."""
    rows = []
    for year in YEARS:
        born = {
            str(each): {0: 1000 + 100 * (each - 2003), 1: 50, 2: 5}.get(year - each, 0)
            for each in range(2008, 2000, -1)
        }
        born |= {"Antes de 1966": 7, "Sem declaração": 0}
        for label, count in {"Total": sum(born.values()), **born}.items():
            rows += [
                {PLACE: place, "Ano": str(year), BORN: label, "Sexo": sex, "Valor": part}
                | {"Idade da mãe na ocasião do parto": "Total"}
                for sex, part in _by_sex(count).items()
            ]
    return rows


def sidra_deaths(place="Salvador (BA)"):
    rows = []
    for year in YEARS:
        infants = deaths_at(year, 0)
        ages = {
            "Total": infants + 915,
            "Menos de 1 ano": infants,
            "Menos de 7 dias": 9,
            "Menos de 1 dia": 6,
            "1 dia": 3,
            "7 a 27 dias": 4,
            "28 a 364 dias": infants - 13,
            "28 a 59 dias": 2,
            "2 meses": 1,
            "11 meses": 1,
            "1 a 14 anos": 10,
            "1 a 4 anos": 10,
            "1 ano": 4,
            **{f"{age} anos": deaths_at(year, age) for age in range(2, 15)},
            "5 a 9 anos": 0,
            "10 a 14 anos": 0,
            "15 a 84 anos": 805,
            "15 a 19 anos": 5,
            "85 anos ou mais": 100,
            "Idade ignorada": 0,
        }
        rows += [
            {PLACE: place, "Ano": str(year), AGE: age, "Sexo": sex, "Valor": part}
            | {"Mês de ocorrência": "Total"}
            for age, count in ages.items()
            for sex, part in _by_sex(count).items()
        ]
    return rows


def crossed(table, figures, down, *, merged=False):
    """SIDRA's sheet, with the dimensions of `down` in the rows and the others in the columns."""
    across = [name for name in figures[0] if name not in (*down, "Valor")]

    def keys(names):
        return list(product(*(dict.fromkeys(each[name] for each in figures) for name in names)))

    def shown(all_keys):
        if not merged:
            return all_keys
        return [
            ["" if key[: n + 1] == before[: n + 1] else label for n, label in enumerate(key)]
            for before, key in zip([(), *all_keys], all_keys, strict=False)
        ]

    values = {tuple(each[name] for name in (*down, *across)): each["Valor"] for each in figures}
    stub = [""] * len(down) if merged else down
    return [
        [table[0]],
        [f"Variável - {table[1]} (Pessoas)"],
        [*down, " x ".join(across)],
        *([*stub, *labels] for labels in zip(*shown(keys(across)), strict=True)),
        *(
            [*labels, *(values[(*key, *column)] or "-" for column in keys(across))]
            for key, labels in zip(keys(down), shown(keys(down)), strict=True)
        ),
        *FOOTER[: 1 if merged else None],
    ]


def as_csv(rows, separator=";"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=csv.QUOTE_ALL).writerows(rows)
    return "\ufeff" + text.getvalue()


def as_xlsx(rows):
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        for name, lines in (("Tabela", rows), ("Notas", FOOTER[2:])):
            sheet = book.add_worksheet(name)
            for index, row in enumerate(lines):
                sheet.write_row(index, 0, row)
    return file.getvalue()


def as_values(table, figures, *, header=True):
    """A reply of the values API, for Salvador."""
    records = []
    for each in [None, *figures] if header else figures:
        names = [PLACE, "Variável", *(name for name in figures[0] if name not in (PLACE, "Valor"))]
        if each is None:
            record = {"NC": "Nível Territorial (Código)", "NN": "Nível Territorial", "V": "Valor"}
            pairs = [(f"{name} (Código)", name) for name in names]
        else:
            record = {"NC": "6", "NN": "Município", "V": str(each["Valor"] or "-")}
            pairs = [("2927408", "Salvador - BA"), ("217", table[1])]
            pairs += [("0", each[name]) for name in names[2:]]
        for number, (code, label) in enumerate(pairs, start=1):
            record |= {f"D{number}C": code, f"D{number}N": label}
        records.append(record)
    return json.dumps(records)


def estimated(births, deaths, **options):
    """Each of the two is a file's content, or a list of them."""

    def sources(name, contents):
        contents = contents if isinstance(contents, list) else [contents]
        return [Source(name, each.encode() if isinstance(each, str) else each) for each in contents]

    return estimate(births=sources("births", births), deaths=sources("deaths", deaths), **options)


def stages_of(estimates):
    return {
        series.code: dict(zip(series.years, counts(series.stages), strict=True))
        for series in estimates.series
    }


def write_files(folder, births=None, deaths=None):
    paths = folder / "births.csv", folder / "deaths.csv"
    paths[0].write_text(births or plain_births(), encoding="utf-8")
    paths[1].write_text(deaths or plain_deaths(), encoding="utf-8")
    return paths
