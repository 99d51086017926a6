import json
from functools import cache

import pytest

from projections.clocks.shares import Parent
from projections.messages import Rejected
from projections.municipal_codes import CAPITALS, with_check_digit
from projections.readers.files.grid import whereabouts
from projections.readers.labels.ages import AgeGroup
from projections.readers.labels.places import parse_municipality
from projections.readers.source import Source
from projections.towns.fit.reading import read_municipal
from tests.support import digests
from tests.support.municipal import RORAIMA, roraima
from tests.support.shared import real_file

KNOWN = {"1400100": "Boa Vista", "2502151": "Boa Vista", "3550308": "São Paulo"}
BOTH = {2010: {"1400100": 2800, "3550308": 11000}, 2024: {"1400100": 4700, "3550308": 11900}}


def read(*texts, **options):
    sources = [Source(f"{index}.csv", text.encode()) for index, text in enumerate(texts)]
    return read_municipal(sources, **options)


@cache
def real(name):
    return read_municipal([Source.from_path(real_file(name))])


def people(counts):
    years = {}
    for edition in counts.editions:
        years.setdefault(edition.year, {}).update(edition.people)
    return years


@pytest.mark.parametrize(
    ("name", "editions"),
    [
        # Brazil's totals are those that IBGE announced for the censuses and the estimates.
        ("tabela202.xlsx", [(2000, 5507, 169_799_170), (2010, 5565, 190_755_799)]),
        (
            "CD2022_Populacao_2010_Compatibilizada_20231222.xlsx",
            [(2010, 5565, 190_755_799), (2010, 5570, 190_755_799), (2022, 5570, 203_080_756)],
        ),
        ("estimativa_dou_2021.xls", [(2021, 5570, 213_317_639)]),
        ("estimativa_dou_2024.xls", [(2024, 5570, 212_583_750)]),
        ("POP2024_20241230.xls", [(2024, 5571, 212_583_750)]),
        ("tabela6579_v2.xlsx", [(2020, 5570, 211_755_692), (2021, 5570, 213_317_639)]),
    ],
)
def test_ibges_files_are_read_as_they_are(name, editions):
    counts = real(f"municipal/{name}")
    found = [(each.year, len(each.people), sum(each.people.values())) for each in counts.editions]
    assert found[-len(editions) :] == editions
    assert counts.findings == []
    assert all(with_check_digit(code) == code for code in counts.editions[-1].people)
    assert (
        not counts.names if name == "tabela202.xlsx" else CAPITALS.items() <= counts.names.items()
    )


@pytest.mark.parametrize(
    "text",
    [
        "place,year,population\n1400100,2010,2800\n1400100,2024,4700\n\n"
        "3550308,2010,11000\n3550308,2024,11900\n,,\n",
        "município;ano;população\nBoa Vista (RR);2010;2.800\n;2024;4.700\n"
        "sao paulo - sp;2010;11.000\n;2024;11.900\n",
        "code,2010,2024\n140010.0,2800,4700\n3.550308E+06,11000,11900(1)\nTotal,13800,16600\n",
        "id,uf,nome,pop_2010,pop_2024,variação 2010-2024\n"
        "1,RR,Boa Vista,2800,4700,1900\n2,SP,São Paulo,11000,11900,900\n",
        "COD. UF,COD. MUNIC,Censo 2010,Estimativa 2024\n14,100,2800,4700\n35,50308,11000,11900\n",
        "População residente\nMunicípio;2010;2024;Total\n140010 BOA VISTA;2800;4700;7500\n"
        "355030 SAO PAULO;11000;11900;22900\nFonte: DATASUS\n",
        "Tabela 202\nCód.,Município,Ano x Sexo,,,\n,,2010,,2024,\n,,Total,Homens,Total,Homens\n"
        "1400100,Boa Vista (RR),2800,1,4700,2\n3550308,São Paulo (SP),11000,3,11900,4\n",
        "code,sexo,2010,2024\n1400100,Total,2800,4700\n,Homens,1,2\n"
        "3550308,Total,11000,11900\n,Homens,3,4\n",
        "code,sexo,2010,2024\n1400100,H,800,700\n1400100,M,2000,4000\n"
        "3550308,H,1000,900\n3550308,M,10000,11000\n",
        "Cód.,Município,Ano x Sexo,,,\n,,2010,,2024,\n,,Homens,Mulheres,Homens,Mulheres\n"
        "1400100,Boa Vista (RR),800,2000,700,4000\n3550308,São Paulo (SP),1000,10000,900,11000\n",
        "Cód.,Município,Ano x Cor ou raça,,,\n,,2010,,2024,\n,,Total,Branca,Total,Branca\n"
        "1400100,Boa Vista (RR),2800,1,4700,2\n3550308,São Paulo (SP),11000,3,11900,4\n",
        "CÓD.,SEXO,ANO,\n,,-,-\nCód.,Sexo,2 010,2 024\n1400100,Total,2 800,4 700\n"
        "3550308,Total,11 000,11 900\n",
        "code,2010,2024\n1400100,2800,4700\n3550308,11000,11900",
        ",2010,2024\n1400100,2800,4700\n3550308,11000,11900\n",
        "code_muni,2010,2024\n1400100,2800,4700\ncode_muni,2010,2024\n3550308,11000,11900\n",
        "Ano - 2010\nCód.,Município,\n1400100,Boa Vista (RR),2800\n3550308,São Paulo (SP),11000\n"
        "Ano - 2024\nCód.,Município,\n1400100,Boa Vista (RR),4700\n3550308,São Paulo (SP),11900\n",
    ],
)
def test_tables_of_any_layout_give_the_same_figures(text):
    counts = read(text, known=KNOWN)
    assert (people(counts), counts.findings, counts.names) == (BOTH, [], KNOWN)


def sidra(variable, figure):
    return (
        "Tabela 4709 - População residente, Variação absoluta e Taxa de crescimento\n"
        f"Variável - {variable}\nNível,Município,Ano\nNível,Município,2022\n"
        f"MU,São Paulo (SP),{figure}\nFonte: IBGE - Censo Demográfico\n\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        sidra("Variação absoluta da população residente 2010 compatibilizada (Pessoas)", -30)
        + sidra("População residente (Pessoas)", 1200)
        + sidra("Taxa de crescimento geométrico (%)", 0.15),
        "Estudo de Estimativas por Município, Idade e Sexo 2000-2025\nPeríodo:2022\n"
        "Município;População residente\n355030 SAO PAULO;1200\nMUNICIPIO IGNORADO - SP;-\n",
        "Censo 2022\nCOD. UF;COD. MUNIC;POP. COLETADA;POP. IMPUTADA;POP. TOTAL\n"
        "35;50308;1100;100;1200\n",
        "Estimativas em 1° de julho de 2022 (revistas em 2023)\nUF;COD. MUNIC; POPULAÇÃO \n"
        "SP;50308;1.200 (12)\nTotal;;1.200\n(12) População judicial: 1.300;;\n",
    ],
)
def test_only_the_population_of_one_year_is_taken_from_among_other_figures(text):
    counts = read(text, known=KNOWN)
    assert (people(counts), counts.findings) == ({2022: {"3550308": 1200}}, [])


def test_a_footnote_between_two_pages_does_not_date_the_second():
    pages = "Censo 2022\ncode;População\n1400100;5\n(1) Em 2023\ncode;População\n3550308;7\n"
    assert people(read(pages)) == {2022: {"1400100": 5, "3550308": 7}}


def test_a_reply_of_sidras_api_is_read():
    place = {"id": "3550308", "nivel": {"id": "N6", "nome": "Município"}, "nome": "São Paulo - SP"}
    series = [{"localidade": place, "serie": {"2010": "11000", "2024": "11900"}}]
    results = [{"classificacoes": [], "series": series}]
    reply = [{"id": "9324", "variavel": "População", "unidade": "Pessoas", "resultados": results}]
    counts = read(json.dumps(reply))
    assert people(counts) == {2010: {"3550308": 11000}, 2024: {"3550308": 11900}}
    assert counts.names == {"3550308": "São Paulo"}


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (530010.0, ("5300108", "", "DF")),
        ("220191", ("2201919", "", "PI")),  # the rule would give a 1
        ("５３００１０８", ("5300108", "", "DF")),
        ("5.3E+06", ("", "5.3E+06", "")),
        ("Embu-Guaçu/SP", ("", "Embu-Guaçu", "SP")),
        ("9900001", ("9900001", "", "")),
    ],
)
def test_a_cell_names_a_municipality(cell, expected):
    assert parse_municipality(cell) == expected


def test_a_row_of_a_uf_is_its_total():
    (edition,) = read("place,2010\nBrasil,900\nSão Paulo,400\n3550308,100\n").editions
    assert (edition.people, edition.totals) == ({"3550308": 100}, {"SP": 400})


def test_a_file_of_codes_takes_its_names_from_another():
    counts = read("code,2010\n355030,5\n", "código,nome\n3550308,Sa\u0303o Paulo\n")
    assert counts.names == {"3550308": "São Paulo"}


def test_a_name_may_be_an_older_one_or_the_respelling_of_the_only_one_missing():
    older = "code,name,2010\n1400100,Forte,5\n"
    names = "place,2022\nForte (RR),5\nSão Luís (RR),6\n"
    names += "".join(f"Vila {letter} (RR),7\n" for letter in "ABCDEFGHIJKLM")
    counts = read(roraima(["São Luiz"]), older, names)
    assert [people(counts)[2022][code] for code in RORAIMA[:3]] == [5, 6, 7]
    assert [each.render() for each in counts.findings] == [
        "2.csv, A3: “São Luís” was taken to be São Luiz."
    ]
    few = read(roraima(["São Luiz"]), "place,2022\nBoa Vista (RR),5\nSão Luís (RR),6\n")
    assert few.unknown == ["São Luís"]


def test_places_that_cannot_be_looked_up_are_listed():
    counts = read("place,2010\n3550308,5\n9900001,6\nAtlantis,7\n350000 Ignorado,8\n")
    assert people(counts) == {2010: {"3550308": 5}}
    assert [finding.render() for finding in counts.findings] == [
        "0.csv, A3: “9900001” is not a known place. It was left out. And 2 more like it (A4, A5)."
    ]
    assert counts.unknown[:2] == ["9900001", "Atlantis"]


def test_a_stray_blank_place_is_not_the_one_above():
    counts = read("place,year,population\n3550308,2010,5\n,2024,6\n1400100,2010,7\n")
    assert list(people(counts)) == [2010]
    assert counts.findings[0].cell == "A3"
    first = read("place,year,population\n,2010,500\n1400100,2010,7\n1400100,2024,8\n")
    assert people(first) == {2010: {"1400100": 7}, 2024: {"1400100": 8}}
    assert first.findings[0].cell == "A2"


def test_ages_are_added_up_without_their_subtotals():
    rows = {
        "Total": 100,
        "0 a 13 anos": 30,
        "14 anos": 2,
        "15 a 19 anos": 9,
        "15 anos": 1,
        "20+": 59,
    }
    text = "code,idade,2010\n" + "".join(f"3550308,{age},{n}\n" for age, n in rows.items())
    editions = read(text, ages=AgeGroup(14, None)).editions
    assert {each.by_age: each.people["3550308"] for each in editions} == {False: 100, True: 70}
    with pytest.raises(Rejected, match="do not add up to the ages"):
        read(text, ages=AgeGroup(17, None))


def test_a_parent_may_be_named_and_a_note_may_follow():
    text = "child;parent\n3550407;São Paulo\nSource: a law\n"
    assert read(text, known=KNOWN).parents == [Parent("3550407", "3550308")]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("5101837;5106240;-1", "C2: “-1” is not a positive number"),
        ("5101837;5106240;half", "C2: “half” is not a positive number"),
        ("Nowhere;5106240;1", "A2: “Nowhere” does not name one municipality"),
        ("1400027;Boa Vista;1", "B2: “Boa Vista” does not name one municipality"),
    ],
)
def test_a_faulty_row_of_parents_is_refused_with_its_cell(row, cause):
    with pytest.raises(Rejected, match=cause):
        read(f"child;parent;share\n{row}\n", known=KNOWN)


def test_parents_are_read_in_any_column_order():
    text = (
        "peso;município de origem;novo município\n0,4;5106240;5101837\n;520110, 5220603;5204854\n"
    )
    assert read(text).parents == [
        Parent("5101837", "5106240", 0.4),
        Parent("5204854", "5201108"),
        Parent("5204854", "5220603"),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("code,2010\n3550308,-5\n", "B2: São Paulo (SP), population, 2010: “-5” is not a count"),
        ("code,2010\n3550308,11.5\n", "“11.5” is not a count"),
        ("code,2010,2024\n3550308,11000,119", "C2: The file ends in the middle of a number"),
        ("code,year,pop\n3550308,2010,11000\n3550308,2024,119", "C3: The file ends in the middle"),
        ("code,2010\n3550308,many\n", "B2: “many” is not a number"),
        ("code,2010\n3550308,5\n355030,6\n", "2010: 6 here, but 5 in 0.csv, B2"),
        ("code,population\n3550308,5\n", "B1: The table does not say which year"),
        ("code,year,population\n3550308,soon,5\n", "B2: “soon” is not a year"),
        ("code,sexo,2010\n3550308,Homens,5\n", "B2: “Homens” is a part with no whole"),
        ("place,2010\nBoa Vista,5\n", "A2: Several municipalities are called “Boa Vista”"),
        ("place,2010\nAtlantis,5\n", "Most of its places, such as “Atlantis”"),
        ("place,2010\nSão Paulo (SP),5\n" + "".join(f"Vila {n},5\n" for n in range(30)), "Most of"),
        (sidra("Variação absoluta", 5), "A2: This table holds another measure (“Variável - Varia"),
        ("Sexo - Homens\ncode,2010\n3550308,5\n", "A1: “Sexo - Homens” is a part with no whole"),
        ("Período:2024-2025\ncode;População\n3550308;5\n", "does not say which year"),
        ("place,year,population\nSP,2010,5\n", "no municipal populations"),
        ("code,2010\n", "no municipal populations"),
        ("child,parent,share\n5101837,5106240,3\n5101837,5108501,\n", "to every parent of 5101837"),
        ("child,parent\n5101837,3550308\n", "B2: 5101837 cannot be split from 3550308"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(text, cause):
    with pytest.raises(Rejected) as caught:
        read(text, known=KNOWN)
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    "header", ["location,time,value", "MUNIC_RES,NU_ANO,POPULACAO", "geo,ano do censo,residentes"]
)
def test_the_headers_that_databases_write(header):
    rows = [f"{code},{year},{n}" for year, counts in BOTH.items() for code, n in counts.items()]
    assert people(read("\n".join([header, *rows, ""]))) == BOTH


RELEASED = {
    "api/agregados_6579_municipios.json": "36e5734071d4d100",
    "municipal/CD2022_Populacao_2010_Compatibilizada_20231222.xlsx": "550f526e138eb883",
    "municipal/POP2024_20241230.xls": "d7a1333db180cdd0",
    "municipal/POP2025_20260113.xls": "8974b7a13004a29f",
    "municipal/estimativa_dou_2021.xls": "50a49bcc8554180d",
    "municipal/estimativa_dou_2024.xls": "1c1c058f44ba99dc",
    "municipal/tabela202.xlsx": "03585440554dc15b",
    "municipal/tabela6579_v2.xlsx": "482ee9f1e69eda97",
}  # recorded with release 0257adf


@pytest.mark.parametrize("name", RELEASED)
def test_every_figure_and_name_is_the_one_that_the_first_release_read(name):
    assert digests.of_municipalities(real(name)) == RELEASED[name]


def test_an_edition_knows_the_cell_of_each_figure():
    (estimate,) = real("municipal/POP2025_20260113.xls").editions
    origins = dict(zip(estimate.people, estimate.origins, strict=True))
    assert whereabouts(origins["1100023"])[1:] == ("Municípios", "E4")


def test_the_men_and_the_women_may_come_in_a_file_each():
    files = [
        f"População - {sex}\ncode,2010\n3550308,{n}\n"
        for sex, n in (("Homens", 5), ("Mulheres", 6))
    ]
    assert people(read(*files)) == {2010: {"3550308": 11}}
