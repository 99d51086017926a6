import re

import pytest

from projections.messages import Refusal, Rejected
from projections.readers.files.opening import load_grids
from projections.readers.source import Source
from projections.scenarios.reading import ScenarioTable


def table(text):
    return ScenarioTable.find(load_grids(Source("t.csv", text.replace("|", "\n").encode())))


@pytest.mark.parametrize(
    "text",
    [
        "age,male,female|0,1200,2|5,3,4",
        "age,male,female|years,people,people|0,1200,2|5,3,4|Source:,INE",
        "sex,age,population|male,0,1200|,5,3|female,0,2|,5,4",
        "x,M,F|0,1200,2|5,3,4",
        "idade,H,M|0,1200,2|5,3,4",
        "sex,0-4,5+,Total|male,1200,3,1203|female,2,4,6",
        ",sex,age,value|0,M,0,1200|1,M,5,3|2,F,0,2|3,F,5,4",
        "People by age|  Age  Female  Male|    0       2  1200|   5+       4     3|Source: INE",
        "sex,age,population|F,5+,4|F,0-4,2|M,5+,3|M,0-4,1200",
        "sexo,idade,população|H,0,1200|H,5,3|M,0,2|M,5,4|Total,0,1202|Total,5,7",
        "Censo|Idade;Homens;Mulheres|0 a 4 anos;1.200;2||5 ou mais;3;4|Total;1.203;6|Fonte: IBGE",
        "age,population_female,population_male|0,2,1200|age,population_female,population_male|5,4,3",
    ],
)
def test_each_layout_gives_the_same_figures(text):
    cube = table(text).read("population", counts=True)
    assert (cube.years.tolist(), cube.ages.tolist()) == ([], [0, 5])
    assert cube.values.tolist() == [[[1200, 3], [2, 4]]]


def test_rows_may_be_chosen_by_a_column_of_numbers():
    found = table("age,run,rate|15,1,0.1|20,1,0.2|15,2,0.3|20,2,0.4")
    assert found.where("run", 2.0).read("rate").values.tolist() == [[[0.3, 0.4]]]
    with pytest.raises(Rejected, match="There is no column tfr, only age, run, rate"):
        found.only(["tfr"])


def test_years_may_run_across_and_columns_be_chosen():
    found = table("ages,2000,low 2050,high 2050|15-19,1,2,3|20-24,4,5,6")
    cube = found.only(["2000", "high 2050"]).read("rate")
    assert cube.years.tolist() == [2000, 2050]
    assert cube.values.tolist() == [[[1, 4]], [[3, 6]]]


def test_ages_may_run_across_and_the_last_group_keeps_its_width():
    cube = table("year,30-34,35-49|31/12/2000,1,2|31/12/2001,3,4").where("ano", "2001").read("rate")
    assert (cube.years.tolist(), cube.closed().ages.tolist()) == ([2001], [30, 35, 50])
    assert cube.closed().values.tolist() == [[[3, 4, 0]]]


def test_rows_are_chosen_and_blank_years_left_out():
    found = table("uf,year,net,emigrants|SP,2000,1,|SP,2001,2,7|RJ,2001,3,8").where("uf", "sp")
    assert found.read("net").values.ravel().tolist() == [1, 2]
    assert found.read("emigrants").years.tolist() == [2001]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b|1,2", "No header names a year"),
        ("age,voters|0,1", "no column population, only age, voters"),
        ("age,male,male|0,1,2", "C2: population (men) at age 0: 2 here, but 1"),
        ("age,male,female|0,1,two", "C2: “two” is not a number"),
        ("age,male,female|0,1,2|1,,4", "B3: A figure is missing"),
        ("age,male,female|0,1,2|1,,", "B3: A figure is missing"),
        ("age,male,female|0-4,1,2|5-9,,", "B3: A figure is missing"),
        ("age,male,female|0,1,2|1,1,200,3", "D3: The row has more cells than the header"),
        ("age,male,female|0,1,2|1,-1,3", "B3: The table holds -1"),
        ("age,male,female|0,1,2|old,3,4", "A3: “old” is not an age"),
        ("age,male,female|0,1,2|0,3,4", "B3: population (men) at age 0: 3 here, but 1"),
        ("age,male,female|0,1,2|1,1,2|3,1,2", "gap or an overlap between 1 and 3"),
        ("age,male,female|0-4,1,2|10-14,1,2", "gap or an overlap between 0 and 10"),
        ("sex,age,population|male,0,1|male,1,1|female,0,1", "no row for female, 1"),
        ("age,male,female|0,,", "The table has no figures"),
    ],
)
def test_a_bad_table_is_refused_with_its_cell(text, cause):
    with pytest.raises(Refusal, match=re.escape(cause)):
        table(text).read("population", (0, 10**6), counts=True)


@pytest.mark.parametrize("title", ["Eleitores", "Domicílios", "Saldo migratório", "Óbitos"])
def test_a_table_under_the_title_of_another_measure_is_no_population(title):
    with pytest.raises(Rejected, match=f"“{title}”.*not population"):
        table(f"{title}|age,male,female|0,1200,2|5,3,4").read("population", counts=True)


@pytest.mark.parametrize("title", ["Cenário de baixa fecundidade", "No migration variant"])
def test_a_title_may_describe_the_scenario_of_a_population(title):
    cube = table(f"{title}|age,male,female|0,1200,2|5,3,4").read("population", counts=True)
    assert cube.values.tolist() == [[[1200, 3], [2, 4]]]
