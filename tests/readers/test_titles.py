"""Titles and filter lines as operators bring them, and sizes that only their history explains."""

import io
import json

import pytest
from django.core.management import CommandError, call_command

from projections.datasets import gate

pytestmark = pytest.mark.django_db

RIO_BRANCO = "Código;População\n1200401;387852\n"
BIRTHS = "UF;2019;2020;2021;2022\nAcre;15000;15000;15000;15000\n"
DEATHS = "uf;ano;idade;óbitos\n" + "".join(
    f"AC;{year};{age};{0 if age else 200}\n" for year in range(2019, 2023) for age in range(4)
)
TABNET = "Mortalidade - Brasil\nÓbitos por Unidade da Federação\n{}\nPeríodo:2019-2022\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Only the reading is tried here, and the gate would read the whole site twice for each title.
    monkeypatch.setattr(gate, "read_site", lambda at: gate.Public())

    def run(line, **files):
        for name, text in files.items():
            (tmp_path / name.replace("_", ".")).write_text(text, encoding="utf-8")
        out = io.StringIO()
        call_command(*line.split(), "--json", stdout=out, stderr=io.StringIO())
        return json.loads(out.getvalue())

    return run


def towns(run, text):
    return run("municipalities a.csv --dry-run", a_csv=text)


def under_four(run, births="", deaths=""):
    line = "school_age --births b.csv --deaths d.csv"
    return run(line, b_csv=births + BIRTHS, d_csv=deaths + DEATHS)[-1]["age_0_3"]


@pytest.mark.parametrize(
    "title",
    [
        "População 2024 - revisada em janeiro de 2025",
        "População 2024 (versão 20250113)",
        "População 2024 (malha municipal de 2023)",
        "População 2024 (base: Censo 2022)",
        "Versão final da população de 2024",
        "População residente\nSexo: Masculino, Feminino\nPeríodo:2024",
    ],
)
def test_a_title_gives_the_year_of_the_figures_and_not_that_of_their_making(run, title):
    assert towns(run, f"{title}\n{RIO_BRANCO}")["populations"]["1200401"]["2024"] == 387_852


def test_a_title_with_two_years_of_equal_standing_dates_nothing(run):
    with pytest.raises(CommandError, match="which year"):
        towns(run, f"Estimativas (2024) para o exercício de 2025\n{RIO_BRANCO}")


@pytest.mark.parametrize(
    "title",
    [
        "População\nRegião de Saúde (CIR): 12002 Baixo Acre e Purus\nPeríodo:2024",
        "População\nCapital: 120040 Rio Branco\nPeríodo:2024",
        "Região Metropolitana de Rio Branco - População 2024",
        "Capitais - 2024",
        "População dos municípios com terras indígenas - 2024",
        "População em 2024\nHipótese: sem migração",
    ],
)
def test_a_title_that_chooses_the_municipalities_leaves_each_one_whole(run, title):
    assert towns(run, f"{title}\n{RIO_BRANCO}")["populations"]["1200401"]["2024"] == 387_852


def test_urban_and_rural_rows_under_a_municipality_are_its_parts(run):
    text = "População\nMunicípio;2024\nRio Branco (AC);387852\nUrbana;360000\nRural;27852\n"
    assert towns(run, text)["populations"]["1200401"]["2024"] == 387_852


@pytest.mark.parametrize("title", ["População - cor parda", "População de raça branca"])
def test_a_colour_in_a_title_is_a_part(run, title):
    with pytest.raises(CommandError, match="is a part with no whole"):
        towns(run, f"{title}, 2024\n{RIO_BRANCO}")


def test_a_metropolitan_region_is_not_taken_for_its_capital(run):
    with pytest.raises(CommandError, match="which place"):
        towns(run, "População da Região Metropolitana de Manaus\nano;população\n2024;2700000\n")


@pytest.mark.parametrize("title", ["Nascidos vivos de mulheres residentes", "Births to women"])
def test_the_women_in_a_title_of_births_may_be_the_mothers(run, title):
    assert under_four(run, births=f"{title}\n") == 4 * (15_000 - 200)


@pytest.mark.parametrize(
    "titles",
    [
        TABNET.format("Raça/cor da mãe: Parda"),
        TABNET.format("Acid. Trabalho: Sim"),
        TABNET.format("Região de Saúde (CIR): 12002 Baixo Acre e Purus"),
        TABNET.format("Macrorreg de Saúde: 1201 Baixo Acre"),
        "Capítulo CID-10: XX\n",
        "Óbitos neonatais\n",
        "Óbitos por COVID-19\n",
        "Óbitos por causas evitáveis\n",
        "Óbitos por doenças do aparelho respiratório, por idade\n",
        "Óbitos por residência por dengue\n",
        "Mortalidade por afogamento\n",
        "Mortes violentas\n",
        "Homicídios\n",
        "Deaths from measles\n",
    ],
)
def test_some_of_the_deaths_are_not_taken_for_all(run, titles):
    with pytest.raises(CommandError, match="is a part with no whole"):
        under_four(run, deaths=titles)


@pytest.mark.parametrize("line", ["Acid. Trabalho: Todas as categorias", "UF de residência: Acre"])
def test_a_filter_that_leaves_nobody_out_changes_nothing(run, line):
    assert under_four(run, deaths=TABNET.format(line)) == 4 * (15_000 - 200)


def test_a_scenarios_title_does_not_limit_its_path(run):
    scenario = 'extends = "base"\nlast_year = 2006\n[migration]\nnet = "a.csv"\n'
    plain, titled = (
        run("project a.toml", a_toml=scenario, a_csv=f"{title}year,net\n2001,600\n2010,-100\n")
        for title in ("", "Cenário urbano: chegada de jovens\n")
    )
    assert titled == plain


@pytest.mark.parametrize("header", ["net (thousands)", "saldo migratório (mil pessoas)"])
def test_a_scenarios_header_may_give_the_unit(run, header):
    scenario = 'extends = "base"\nlast_year = 2006\n[migration]\nnet = "a.csv"\n'
    plain = run("project a.toml", a_toml=scenario, a_csv="year,net\n2001,6000\n2010,-1000\n")
    assert run("project a.toml", a_csv=f"year,{header}\n2001,6\n2010,-1\n") == plain


@pytest.mark.parametrize(
    ("code", "censuses"),
    [
        ("1721000", {"1991": 24_334, "2000": 137_355}),  # Palmas was founded in 1989
        ("1200401", {"1970": 83_977, "1980": 117_103}),
    ],
)
def test_the_early_censuses_of_a_town_that_boomed_load(run, code, censuses):
    text = f"População\ncode,{','.join(censuses)}\n{code},{','.join(map(str, censuses.values()))}\n"
    assert towns(run, text)["populations"][code].items() >= censuses.items()


def test_one_early_year_in_thousands_is_still_refused(run):
    with pytest.raises(CommandError, match="has 24 in 1991"):
        towns(run, "População\ncode,1991,2010\n1721000,24,228332\n")


@pytest.mark.parametrize(
    "text",
    [
        "População coberta pela atenção básica\ncode,2024\n1200401,330000\n",
        "code,ano,População coberta pela atenção básica\n1200401,2024,330000\n",
        "Variável - População coberta pela atenção básica\ncode,2024\n1200401,330000\n",
        "População\nCobertura: atenção básica\ncode,2024\n1200401,330000\n",
        "code,ano,cobertura,população\n1200401,2024,atenção básica,330000\n",
    ],
)
def test_unknown_words_over_too_few_people_are_refused_wherever_they_stand(run, text):
    with pytest.raises(CommandError, match="atenção básica” may be a part"):
        towns(run, text)
    report = towns(run, text.replace("330000", "387852"))
    assert report["populations"]["1200401"]["2024"] == 387_852
    assert "atenção básica”." in report["understood"][0]


@pytest.mark.parametrize(
    "title", ["Nascidos vivos no SUS", "Births outside marriage", "Nascidos vivos\nRede: SUS"]
)
def test_too_few_births_under_unknown_words_are_refused(run, title):
    line = "school_age --births b.csv --deaths d.csv"
    with pytest.raises(CommandError, match=f"“{title.splitlines()[-1]}” may be a part"):
        run(line, b_csv=f"{title}\n{BIRTHS.replace('15000', '10000')}", d_csv=DEATHS)
    assert under_four(run, births=f"{title}\n") == 4 * (15_000 - 200)


@pytest.mark.parametrize("title", ["Óbitos no trânsito", "Cancer deaths"])
def test_too_few_deaths_under_unknown_words_are_refused(run, title):
    deaths = f"{title}\n" + DEATHS.replace(";200\n", ";3\n")
    with pytest.raises(CommandError, match=f"infant mortality.*“{title}” may be a part"):
        run("school_age --births b.csv --deaths d.csv", b_csv=BIRTHS, d_csv=deaths)


@pytest.mark.parametrize(
    "title", ["Pop. fem.", "População adulta", "Working-age population", "Population under 65"]
)
def test_a_sex_or_some_ages_in_few_words_are_a_part(run, title):
    with pytest.raises(CommandError, match="is a part with no whole"):
        towns(run, f"{title}\ncode,2024\n1200401,387852\n")


def acre(run, title, note="", people=880_000):
    text = f"{title}\nUF;2022;2023;2024;2025;2026\nAcre{f';{people}' * 5}\n{note}\n"
    return run("load a.csv --name x --dry-run", a_csv=text)["populations"]["AC"]["2024"]


@pytest.mark.parametrize(
    "title",
    [
        "Secretaria de Políticas para as Mulheres",
        "Ministério do Desenvolvimento Rural - população total",
        "Elaborado por Maria do Nascimento",
        "Projeção sem migração",
        "Projeção própria - cenário de baixa fecundidade",
        "Denominadores das taxas de mortalidade",
        "Births, deaths and population",
    ],
)
def test_an_author_an_assumption_or_a_purpose_says_nothing_of_the_figures(run, title):
    assert acre(run, title) == 880_000
    report = towns(run, f"{title}\ncode,2024\n1200401,387852\n")
    assert report["populations"]["1200401"]["2024"] == 387_852


@pytest.mark.parametrize(
    ("title", "found"),
    [
        ("Projeção da população - Nascimentos", "births"),
        ("População residente: óbitos", "deaths"),
        ("Secretaria de Saúde - óbitos", "deaths"),
        ("População - Mulheres", r"population \(women\)"),
    ],
)
def test_a_revision_is_refused_at_the_title_that_names_other_figures(run, title, found):
    with pytest.raises(CommandError, match=rf"a.csv, A1: .*only {found} \(“{title}”\)"):
        acre(run, title)


def test_births_under_the_title_of_a_projection_are_births(run):
    assert under_four(run, births="Projeção da população - Nascimentos\n") == 4 * (15_000 - 200)


def test_a_note_under_the_table_may_give_the_unit(run):
    assert acre(run, "População", "Nota: valores em mil habitantes.", 880) == 880_000
    assert acre(run, "População", "Nota: tem municípios de 20 mil habitantes.") == 880_000


def test_a_unit_in_a_note_is_not_that_of_the_next_table(run):
    text = "População 2010\ncode;valor\n1200401;336\nNota: valores em mil\n\n"
    report = towns(run, text + "População 2024\ncode;valor\n1200401;387852\n")
    assert report["populations"]["1200401"] == {"2010": 336_000, "2024": 387_852}


@pytest.mark.parametrize(
    "text",
    [
        "Dataset:;Population on 1 January by age and sex\n\ngeo;TIME;value\n{}",
        "DATAFLOW;geo;TIME_PERIOD;OBS_VALUE\n{}",
    ],
)
def test_eurostats_first_of_january_is_portugals_day_before(run, text):
    first = "ESTAT:DEMO_PJAN(1.0);" * ("DATAFLOW" in text)
    rows = "".join(f"{first}PT;{year};{10_000_000 + year}\n" for year in range(2020, 2026))
    report = run("load a.csv --name x --dry-run", a_csv=text.format(rows))
    assert report["populations"]["PT"]["2022"] == 10_002_023
    assert "1 January" in " ".join(report["warnings"])


def test_counts_headed_by_two_digits_are_of_years_where_nothing_else_dates_them(run):
    report = towns(run, "code;pop_10;pop_24\n1200401;336038;387852\n")
    assert report["populations"]["1200401"] == {"2010": 336_038, "2024": 387_852}
    with pytest.raises(CommandError, match="is a part with no whole"):
        towns(run, "População em 2024\ncode;pop_11;pop_12\n1200401;6000;6100\n")


def test_a_filter_line_may_give_the_unit_or_limit_the_month(run):
    report = towns(run, "Unidade: mil pessoas\nCódigo;População 2024\n1200401;388\n")
    assert report["populations"]["1200401"]["2024"] == 388_000
    with pytest.raises(CommandError, match=r"“Mês: Janeiro” is a part .* nor every month"):
        under_four(run, births="Nascidos vivos\nMês: Janeiro\n")


@pytest.mark.parametrize(
    "title", ["Estimativas para o TCU (Lei 8.443, 30 anos)", "População (IBGE - 90 anos)"]
)
def test_an_anniversary_in_a_title_is_no_age(run, title):
    report = towns(run, f"{title}\ncode,2024\n1200401,387852\n")
    assert report["populations"]["1200401"]["2024"] == 387_852


@pytest.mark.parametrize("aside", ["30 anos", "Acre, 30 anos", "IBGE, 0 a 14 anos"])
def test_an_age_in_brackets_is_still_a_part(run, aside):
    with pytest.raises(CommandError, match="is a part with no whole"):
        towns(run, f"População ({aside})\ncode,2024\n1200401,387852\n")


def test_a_column_of_capitals_describes_the_ufs_before_it(run):
    births = BIRTHS.replace("UF;", "UF;Capital;").replace("Acre;", "Acre;Rio Branco;")
    last = run("school_age --births b.csv --deaths d.csv", b_csv=births, d_csv=DEATHS)[-1]
    assert (last["place"], last["age_0_3"]) == ("AC", 4 * (15_000 - 200))
    rows = "".join(f"Acre;Rio Branco;{year};880000\n" for year in range(2022, 2027))
    text, load = f"uf;capital;ano;população\n{rows}", "load a.csv --name x --dry-run"
    assert run(load, a_csv=text)["populations"]["AC"]["2024"] == 880_000
    with pytest.raises(CommandError, match="a table of municipalities"):
        run(load, a_csv=f"População das capitais\n{text}")


def test_the_same_columns_give_the_capitals_to_the_municipal_fit(run):
    report = towns(run, "uf;capital;ano;população\nAcre;Rio Branco;2024;387852\n")
    assert report["populations"]["1200401"]["2024"] == 387_852


@pytest.mark.parametrize(
    "title", ["Nascidos vivos prematuros", "Nascimentos por parto vaginal", "Births, preterm"]
)
def test_some_of_the_births_are_not_taken_for_all(run, title):
    with pytest.raises(CommandError, match="is a part with no whole"):
        under_four(run, births=f"{title}\n")


@pytest.mark.parametrize(
    "title",
    [
        "Óbitos por todas as causas",
        "Óbitos por Residência por Faixa Etária segundo Ano do Óbito",
        "Óbitos por UF, ano e idade",
        "Deaths by single year of age",
        "Deaths from the civil registry",
    ],
)
def test_a_title_that_sets_out_all_the_deaths_names_no_cause(run, title):
    assert under_four(run, deaths=f"{title}\n") == 4 * (15_000 - 200)


@pytest.mark.parametrize("people", [3300, 9000, 60_000])
def test_unnamed_births_of_the_wrong_size_are_refused(run, people):
    line = "school_age --births b.csv --deaths d.csv"
    files = {"b_csv": "Matrículas\n" + BIRTHS.replace("15000", str(people)), "d_csv": DEATHS}
    said = rf"Acre has {people // 1000}.{people % 1000:03} in 20.., .* is 1\d.\d{{3}}, .*decides"
    with pytest.raises(CommandError, match=said):
        run(line, **files)
    assert run(f"{line} --any-size")[-1]["age_0_3"] == 4 * (people - 200)


@pytest.mark.parametrize("infants", [10, 5000])
def test_unnamed_deaths_of_the_wrong_size_are_refused(run, infants):
    line, unnamed = "school_age --births b.csv --deaths d.csv", DEATHS.replace("óbitos", "valor")
    assert run(line, b_csv=BIRTHS, d_csv=unnamed)[-1]["age_0_3"] == 4 * (15_000 - 200)
    with pytest.raises(CommandError, match=r"d.csv, D2: .* to 60.000 births, where 240 to 4.800"):
        run(line, d_csv=unnamed.replace(";200\n", f";{infants}\n"))
    assert run(f"{line} --any-size")[-1]["age_0_3"] == 4 * (15_000 - infants)
    named = DEATHS.replace(";200\n", f";{infants}\n")
    assert run(line, d_csv=named)[-1]["age_0_3"] == 4 * (15_000 - infants)


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("freq,geo", ["A,ES"]),
        ("geo", ["ES", "SE"]),
        ("geo", ["DE", "RO"]),
        ("country", ["SE"]),
    ],
)
def test_the_codes_of_countries_are_no_ufs_without_portugal_either(run, header, keys):
    rows = "".join(f"{key},{year},4000000\n" for key in keys for year in range(2022, 2027))
    with pytest.raises(CommandError, match="has neither Brazil nor Portugal"):
        run("load a.csv --name x --dry-run", a_csv=f"{header},year,population\n{rows}")


def test_ufs_under_the_header_geo_are_still_ufs(run):
    rows = "".join(f"{uf},{year},4000000\n" for uf in ("ES", "PB") for year in range(2022, 2027))
    report = run("load a.csv --name x --dry-run", a_csv=f"geo,year,population\n{rows}")
    assert report["populations"].keys() == {"ES", "PB"}
