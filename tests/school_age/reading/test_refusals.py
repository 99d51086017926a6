"""Each bad input names the place, the year and the cause, and no missing figure becomes zero."""

import pytest

from projections.messages import Refusal, Rejected
from projections.municipal_codes import municipality
from tests.support import registry as r
from tests.support.registry import AGE, BORN, ON_PAPER, PLACE, TABLE_2609, TABLE_2654
from tests.support.shared import real_file

BIRTHS, DEATHS = r.plain_births(), r.plain_deaths()


def refusal(births=BIRTHS, deaths=DEATHS, **options):
    with pytest.raises(Rejected) as caught:
        r.estimated(births, deaths, **options)
    return str(caught.value)


def without(text, start):
    return "".join(line for line in text.splitlines(True) if not line.startswith(start))


def sheet(table, figures):
    return r.as_csv(r.crossed(table, figures, [PLACE, "Ano"]))


def changed(figures, value, **labels):
    wanted = {{"born": BORN, "age": AGE}.get(name, name): each for name, each in labels.items()}
    return [each | {"Valor": value} if wanted.items() <= each.items() else each for each in figures]


GAPS = {
    "Bahia, 2004: the births are missing": (without(BIRTHS, "BA,2004"), DEATHS),
    "C3: Bahia, 2004: the births are suppressed": (BIRTHS.replace("1155", "X"), DEATHS),
    "Bahia, 2004: the births are not available": (BIRTHS.replace("1155", "..."), DEATHS),
    "Bahia, 2004: the births are missing: the cell": (BIRTHS.replace("1155", ""), DEATHS),
    "Bahia, 2005: the deaths at age 1 are missing": (BIRTHS, without(DEATHS, "BA,2005,1,")),
    "Bahia, 2005: the deaths at age 1 are suppressed": (
        BIRTHS,
        DEATHS.replace("2005,1,4", "2005,1,X"),
    ),
    "Bahia, 2005: the deaths at age 1 (2000) exceed their cohort, the 1134 left": (
        BIRTHS,
        DEATHS.replace("2005,1,4", "2005,1,2000"),
    ),
}


@pytest.mark.parametrize("cause", GAPS)
def test_a_gap_in_the_cohort_of_2004_is_refused_or_left_empty(cause):
    assert cause in refusal(*GAPS[cause])
    estimates = r.estimated(*GAPS[cause], allow_gaps=True)
    assert [cause in warning.render() for warning in estimates.warnings] == [True]
    stages = r.stages_of(estimates)["BA"]
    assert stages[2006] == stages[2007] == r.EMPTY
    assert stages[2008] == [ON_PAPER[2008][0], None, None, None, None]


@pytest.mark.parametrize(
    ("births", "deaths", "cause"),
    [
        (BIRTHS, without(DEATHS, "BA,2005"), "Bahia, 2005: the whole year is missing"),
        (BIRTHS, r.plain_deaths(ages=[0, 1, 3, 4, 5]), "Bahia, 2005: the deaths at age 2 are"),
        (BIRTHS, r.plain_deaths("SE"), "Bahia, 2003-2008: the deaths are missing"),
        (BIRTHS.replace("1155", "-4"), DEATHS, "Bahia, births, 2004: “-4” is not a count"),
        (BIRTHS.replace("1155", "11.5"), DEATHS, "Bahia, births, 2004: “11.5” is not a count"),
        (BIRTHS.replace("1155", "many"), DEATHS, "C3: “many” is not a number"),
        (BIRTHS + "BA,2004,9\n", DEATHS, "C8: Bahia, births, 2004: 9 here, but 1\xa0155"),
        (BIRTHS + "BA,2004,1155\n", DEATHS, "C8: Bahia, births, 2004: given also in births"),
        (
            "place,year,cohort,births\nBA,2004,2004,9\nBA,2005,2005,9\nBA,2005,,9",
            DEATHS,
            "C4: The row has",
        ),
        (BIRTHS, DEATHS + "BA,2004,,1\n", "C110: The row has figures, but"),
        (BIRTHS + "BA,,9\n", DEATHS, "B8: The row has figures, but"),
        (BIRTHS + "BA,20O9,9\n", DEATHS, "B8: “20O9” is not a year"),
        (BIRTHS, DEATHS + "BA,2004,baby,1\n", "C110: “baby” is not an age"),
        (BIRTHS, "place,year,deaths\nBA,2003,9", "Bahia, 2003: the deaths are not given by"),
        (DEATHS, BIRTHS, "births, D1: This table holds deaths (“deaths”), not births"),
        ("year,births\n2003,5", DEATHS, "does not say which place"),
        ("place,year,population\nBA,2003,5", DEATHS, "holds population"),
        ("População residente\nUF,2003,2004\nBA,5,6", DEATHS, "A1: This table holds population"),
        ("Brasil,2003,31055\nBrasil,2004,31155", DEATHS, "No table of births or deaths"),
        ("place,year,births\n", DEATHS, "No table of births or deaths"),
        ("", DEATHS, "The file is empty"),
    ],
)
def test_bad_plain_tables(births, deaths, cause):
    assert cause in refusal(births, deaths)


def test_a_suppressed_late_registration_is_not_zero():
    births = changed(r.sidra_births(), "X", Ano="2005", born="2004")
    said = refusal(sheet(TABLE_2609, births), r.plain_deaths("2927408"))
    assert "Salvador (BA), 2004: the births registered in 2005 are suppressed" in said


def test_a_missing_year_of_registration_also_empties_the_older_cohorts():
    births = sheet(TABLE_2609, [each for each in r.sidra_births() if each["Ano"] != "2005"])
    said = refusal(births, r.plain_deaths("2927408"))
    assert "Salvador (BA), 2005: the births are missing" in said
    assert "Salvador (BA), 2003: the births registered in 2005 are missing" in said


def test_one_sex_is_not_everybody():
    births = sheet(TABLE_2609, [each for each in r.sidra_births() if each["Sexo"] == "Homens"])
    assert "C5: “Homens” is a part with no whole" in refusal(births, r.plain_deaths("2927408"))


def test_equal_figures_of_an_unknown_breakdown_are_not_taken_for_copies():
    rows = "".join(f"BA,{year},{race},500\n" for year in r.YEARS for race in ("parda", "branca"))
    assert "C2: “parda” is a part with no whole" in refusal("place,year,race,births\n" + rows)


def test_a_name_of_several_municipalities_is_refused_with_them():
    known = [municipality("2201903", "Bom Jesus"), municipality("4302303", "Bom Jesus")]
    said = refusal(r.plain_births("Bom Jesus"), r.plain_deaths("Bom Jesus"), known=known)
    assert "Bom Jesus (PI) = 2201903, Bom Jesus (RS) = 4302303" in said


@pytest.mark.parametrize(
    ("title", "doubt"),
    [
        ("Tabela 2612 - Nascidos vivos, ocorridos no ano", "leaves out late registrations"),
        ("Tabela 2679 - Nascidos vivos, por lugar do registro", "is by place of registration"),
    ],
)
def test_a_neighbouring_table_is_read_with_a_warning(title, doubt):
    (warning,) = r.estimated(f'"{title}"\n{BIRTHS}', DEATHS).warnings
    assert doubt in warning.render()


def test_an_age_group_does_not_stand_in_for_its_ages():
    deaths = r.plain_deaths(ages=range(5)) + "".join(f"BA,{y},5 a 9 anos,0\n" for y in r.YEARS)
    assert "Bahia, 2008: the deaths at age 5-9 are given as an age group" in refusal(deaths=deaths)


def test_figures_that_no_cohort_needs_may_be_missing():
    deaths = DEATHS.replace("2004,2,3", "2004,2,X").replace("BA,2003,1,4\n", "")
    assert r.stages_of(r.estimated(BIRTHS, deaths)) == {"BA": ON_PAPER}


def test_unknown_years_and_ages_are_left_out_with_a_warning():
    births = changed(r.sidra_births(), 3, Ano="2005", born="Sem declaração")
    deaths = changed(r.sidra_deaths(), 2, Ano="2006", age="Idade ignorada")
    estimates = r.estimated(sheet(TABLE_2609, births), sheet(TABLE_2654, deaths))
    assert r.stages_of(estimates) == {"2927408": ON_PAPER}
    assert [str(warning.message) for warning in estimates.warnings] == [
        "Salvador (BA), 2005: births with no year of birth (3) were left out.",
        "Salvador (BA), 2006: deaths of unknown age (2) were left out.",
    ]


def test_a_municipality_created_later_starts_later():
    births = changed(r.sidra_births(), "...", Ano="2003")
    deaths = changed(r.sidra_deaths(), "...", Ano="2003")
    estimates = r.estimated(sheet(TABLE_2609, births), sheet(TABLE_2654, deaths))
    assert "Salvador (BA), 2003: the births are not available" in estimates.warnings[0].render()
    stages = r.stages_of(estimates)
    assert {year: row[0] for year, row in stages["2927408"].items()} == {
        **dict.fromkeys((2004, 2005, 2006)),
        2007: 5105,
        2008: 5446,
    }


def test_deaths_that_end_early_leave_the_last_year_empty():
    estimates = r.estimated(BIRTHS, without(DEATHS, "BA,2008"))
    assert r.stages_of(estimates) == {"BA": ON_PAPER | {2008: r.EMPTY}}
    assert "Bahia, 2008: the deaths are missing" in estimates.warnings[0].render()


def test_a_cause_shared_by_many_cells_is_counted_not_listed():
    said = refusal(
        deaths=DEATHS.replace(",4\n", ",X\n").replace(",3\n", ",X\n").replace(",2\n", ",X\n")
    )
    assert said.count("suppressed") == 1
    assert "And 11 more like it" in said


def test_a_mistyped_year_cannot_exhaust_the_memory():
    rows = "".join(f"{1100000 + n},2290,1890,1\n{1100000 + n},1890,1890,1\n" for n in range(100))
    with pytest.raises(Refusal, match="from 1890 to 2290 are too many"):
        r.estimated("place,year,year of birth,births\n" + rows, DEATHS)


@pytest.mark.parametrize("allow_gaps", [False, True])
def test_the_two_real_files_are_refused_for_what_they_lack(allow_gaps):
    births = real_file("registry/tabela2679.csv").read_bytes()
    deaths = real_file("registry/obitos_piramide_pr.json").read_bytes()
    said = refusal(births, deaths, allow_gaps=allow_gaps)
    assert (
        "Brazil, 2003-2018: the births are by year of registration, with no year of birth" in said
    )
    assert "Paraná, 2024: the deaths at age 1-4 are given as an age group" in said
    assert "Paraná, 2024: this is the only year of deaths" in said
