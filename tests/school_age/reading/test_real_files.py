"""The expected values were worked out apart from the code, from the same two exports."""

import pytest

from tests.support import registry as r
from tests.support.shared import published, real_file


@pytest.fixture(scope="module")
def estimates():
    names = ("tabela2612.xlsx", "tabela2681.xlsx")
    return r.estimated(*(real_file(f"registry/{name}").read_bytes() for name in names))


def test_the_states_births_and_brazils_deaths_give_brazil(estimates):
    (brazil,) = r.stages_of(estimates).values()
    assert brazil[2006][:4] == [11_120_666, None, None, None]
    assert brazil[2012][:4] == [10_979_665, 5_457_003, 11_095_050, None]
    assert brazil[2020][:4] == [11_116_203, 5_665_757, 11_189_336, 13_607_418]
    assert "Brazil: its births were added up from its 27 UFs." in map(str, estimates.understood)


def test_the_gap_to_the_paper_is_the_one_in_the_manual(estimates):
    rows = [
        row for row in published("school-age-2006-2021.csv") if row["place"] in ("BR", "Brasil")
    ]
    paper = {int(row["year"]): int(row["age_0_3"]) for row in rows}
    ours = r.stages_of(estimates)["BR"]
    gaps = [round(100 * (ours[year][0] / paper[year] - 1), 1) for year in (2006, 2012, 2020)]
    assert gaps == [-8.8, -4.0, -1.2]
