"""Damaged files and garbled tables are read or refused by every command, and crash none.

The cases are seeded. FUZZ_ROUNDS=50 runs fifty times as many.
"""

import gzip
import io
import json
import os
import random
import zipfile
from collections import Counter, defaultdict
from datetime import date

import pytest

from projections.messages import Refusal
from projections.readers.files.opening import load_grids
from projections.readers.hmd import read_hmd
from projections.readers.labels.ages import AgeGroup
from projections.readers.labels.facets import Dimension, Quantity
from projections.readers.observations import Request
from projections.readers.reading import TableReader
from projections.readers.source import Source
from projections.revisions.reading.files import read_revision
from projections.revisions.reading.result import fit_findings
from projections.scenarios.reading import ScenarioTable
from projections.school_age.services import estimate
from projections.towns.ages.reading import contents, pyramids
from projections.towns.fit.reading import read_municipal
from tests.readers.test_any_layout import Births, Deaths, Municipalities, Scenario, plain
from tests.revisions.reading.test_printed_layouts import BODY, PYRAMIDS, TOTALS, YEARS
from tests.support.layouts import written
from tests.support.table_files import (
    as_csv,
    as_dbase,
    as_ods,
    as_spreadsheet_xml,
    as_xls,
    as_xlsx,
    as_zip,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
TABLE = [["UF", *YEARS], *BODY]
TABLES = [*TOTALS.values(), *PYRAMIDS.values()]
CELLS = [
    *("", "", "", "", "Ano", "Data", "Mês", "UF", "Idade", "Sexo", "Variável", "Cor ou raça"),
    *("População", "Óbitos", "nqx", "npx", "TEF", "e0", "mil", "%", "Unidade de medida", "Edição"),
    *("Total", "Subtotal", "Homens", "M", "Acre", "Brasil", "Sul", "Portugal", "R. G.", "Par?"),
    *("0-4", "5+", "90+", "130", "jul", "31/12/2007", "99/99/2007", "Ano:", "Idade: 5 anos"),
    *("Município", "Cód.", "Nível", "1200401", "Rio Branco (AC)", "Rural", "Ignorado", "7 dias"),
    *("Ano x Sexo", "Ano de nascimento", "Nascimentos", "Variável - x", "Período:2020", "pop19"),
    *("Acre Total", "Total Geral", "Rótulos de Linha", "(Tudo)", "Área", "Nota: valores em mil"),
    *("População - Óbitos", "População católica", "Rede: SUS", "Secretaria da Mulher"),
    *("Fonte: x", "(1)", "-", "...", "1.234", "1,5", "1e19", "²", "٣", "\x00", "{0}", "9" * 400),
    *(0, 1, 5, -7, 0.5, 2007, 2999, 1800, 2007.5, 39264, 5e9, 1e299, date(2007, 1, 15)),
]
BIRTHS = plain("place,year,births", ",9")
DEATHS = plain("place,year,age,deaths", ",0,1", ",1,0")
SIZES = defaultdict(dict, {"AC": {2020: 900_000}, "1200401": {2020: 400_000}}).__getitem__
VALUES = [{"V": "Valor", "D1N": "UF", "D2N": "Ano"}, {"V": "9", "D1N": "Acre", "D2N": "2020"}]
SERIES = {"localidade": {"id": "1", "nome": "Acre", "nivel": {"nome": "UF"}}, "serie": {"2020": 9}}
AGGREGATES = [{"variavel": "População", "resultados": [{"classificacoes": [], "series": [SERIES]}]}]


def by_revision(source):
    tables = read_revision([source], sizes=SIZES, any_size=True)
    assert all(n > 0 for years in tables.populations().values() for n in years.values())
    return [*tables.findings, *fit_findings(tables), *tables.understood]


def by_municipalities(source, ages=None):
    counts = read_municipal([source], ages=ages, sizes=SIZES, any_size=True)
    assert all(n >= 0 for edition in counts.editions for n in edition.people.values())
    return [*counts.findings, *counts.understood]


def by_pyramids(source):
    reader = TableReader([source])
    assert contents(reader).keys() <= {source}
    found = reader.select(Request(Quantity.POPULATION, keep=(Dimension.SEX, Dimension.AGE)))
    pyramids(found, reader.report)
    reader.report.raise_errors()
    return reader.report.findings


def by_scenario(source):
    ScenarioTable.find(load_grids(source)).read("population", counts=True)
    return []


COMMANDS = [
    by_revision,
    by_municipalities,
    lambda source: by_municipalities(source, AgeGroup(5, None)),
    by_pyramids,
    lambda source: (
        estimate(
            births=[source], deaths=[DEATHS], allow_gaps=True, sizes=SIZES, any_size=True
        ).warnings
    ),
    lambda source: estimate(births=[BIRTHS], deaths=[source], allow_gaps=True).warnings,
    by_scenario,
    lambda source: read_hmd(source) and [],
]


def read_or_refuse(content, commands=COMMANDS):
    """Return the commands that read the content. The others must refuse it, in whole sentences."""
    readers = set()
    for command in commands:
        try:
            said = command(Source("a", content))
            readers.add(command)
        except Refusal as refusal:
            said = [refusal.message, *getattr(refusal, "findings", ())]
        assert all(each.render() for each in said)
    return readers


def random_table(chance):
    """Return the rows of a printed table, or of any command's in a random layout."""
    if chance.random() < 0.4:
        return [list(row) for row in chance.choice(TABLES)]
    figures, _ = chance.choice([Municipalities(), Births(), Deaths(), Scenario()]).draw(chance)
    return load_grids(Source("a", written(figures, chance)))[0].cells[:25, :14].tolist()


def damage(content, chance):
    data = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        at, other = chance.randrange(len(data) + 1), chance.randrange(len(data) + 1)
        pieces = [b"", chance.randbytes(1), b"\xff\xff\xff\x7f", b'"', data[other : other + 9]]
        piece = chance.choice(pieces)
        data[at : at + chance.choice([0, len(piece), len(piece), 7])] = piece
    return bytes(data)


def test_garbled_tables():
    read = Counter()
    for seed in range(80 * ROUNDS):
        chance = random.Random(seed)
        rows = random_table(chance)
        for _ in range(chance.choice([1, 1, 2, 8])):
            row = chance.choice(rows)
            at, cell = chance.randint(0, len(row)), chance.choice(CELLS)
            match chance.randrange(6):
                case 0:
                    rows.insert(chance.randint(0, len(rows)), chance.choice([[cell], list(row)]))
                case 1:
                    rows = [[*own[:at], chance.choice([cell, ""]), *own[at:]] for own in rows]
                case 2:
                    row[at:] = [cell] * len(row[at:])
                case _:
                    row[at : at + 1] = [cell]
        read.update(read_or_refuse(as_csv(rows)))
    # Some faults are harmless, so each reader of such tables must have taken some and not all.
    for command in (by_revision, by_municipalities, by_pyramids, by_scenario):
        assert ROUNDS < read[command] < 80 * ROUNDS, command


@pytest.mark.parametrize(
    "content",
    [
        as_csv(TABLE, ";", "cp1252"),
        as_csv(TABLE, "\t", "utf-16"),
        json.dumps(VALUES).encode(),
        json.dumps(AGGREGATES).encode(),
        gzip.compress(as_csv(TABLE), mtime=0),
        as_zip({"a.csv": as_csv(TABLE)}),
        as_dbase(
            [["COD_MUN", "ANO", "POP"], ["1200401", "2024", 387000], ["1200708", "2024", 19500]]
        ),
        as_spreadsheet_xml({"Plan1": TABLE}),
    ],
    ids=["csv", "utf-16", "values", "aggregates", "gzip", "zip", "dbase", "xml"],
)
def test_damaged_text_and_archives(content):
    assert read_or_refuse(content) & {by_revision, by_municipalities}
    for seed in range(100 * ROUNDS):
        read_or_refuse(damage(content, random.Random(seed)), [COMMANDS[seed % len(COMMANDS)]])


@pytest.mark.parametrize("save", [as_xls, as_xlsx, as_ods])
def test_damaged_workbooks(save):
    content = save({"Plan1": TABLE})
    assert read_or_refuse(content, [by_revision])
    for seed in range(5 * ROUNDS):
        chance = random.Random(seed)
        if save is as_xls:
            read_or_refuse(damage(content, chance), [COMMANDS[seed % len(COMMANDS)]])
            continue
        with zipfile.ZipFile(io.BytesIO(content)) as archive:  # or only its checksum would be tried
            parts = {name: archive.read(name) for name in archive.namelist()}
        sheet = "content.xml" if save is as_ods else "xl/worksheets/sheet1.xml"
        read_or_refuse(
            as_zip(parts | {sheet: damage(parts[sheet], chance)}), [COMMANDS[seed % len(COMMANDS)]]
        )
