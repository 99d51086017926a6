"""Pivot tables as pandas, Excel and LibreOffice write them."""

from itertools import permutations, product

import pandas as pd
import pytest

from projections.messages import Rejected
from projections.readers.source import Source
from projections.revisions.reading.files import read_revision
from projections.towns.fit.reading import read_municipal

KEYS = {
    "UF": ["Acre", "Bahia"],
    "ano": [2022, 2023, 2024],
    "sexo": ["Homens", "Mulheres"],
    "idade": ["0-14", "15-64", "65+"],
}
ROWS = pd.DataFrame(product(*KEYS.values()), columns=list(KEYS))
ROWS["população"] = 50_000 + 7 * ROWS.index
COMPACT = (
    "Soma de pop;Rótulos de Coluna;\nRótulos de Linha;2024;Total Geral\n"
    "1200401;387000;387000\n1200708;19500;19500\nTotal Geral;406500;406500\n"
)


def states(text):
    return read_revision([Source("a.csv", text.encode())]).populations()


def towns(text):
    editions = read_municipal([Source("a.csv", text.encode())]).editions
    return {each.year: each.people for each in editions}


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_the_margins_of_any_pivot_are_totals(depth):
    sums = ROWS.groupby(["UF", "ano"])["população"].sum()
    expected = {"AC": sums["Acre"].to_dict(), "BA": sums["Bahia"].to_dict()}
    for order in map(list, permutations(KEYS)):
        axes = {"index": order[:depth], "columns": order[depth:]}
        table = ROWS.pivot_table(["população"], **axes, aggfunc="sum", margins=True)
        assert states(table.to_csv()) == expected, order


@pytest.mark.parametrize("subtotal", ["{} Total", "Total {}", "{} Resultado"])
def test_a_subtotal_under_its_rows_is_not_one_more_part(subtotal):
    text = "UF;sexo;2022;2023\n" + "".join(
        f"{uf};Homens;400;410\n;Mulheres;500;510\n{subtotal.format(uf)};;900;920\n"
        for uf in ("Acre", "Bahia")
    )
    expected = dict.fromkeys(("AC", "BA"), {2022: 900, 2023: 920})  # noqa: RUF024
    assert states(text + "Total Geral;;1800;1840\n") == expected


def test_a_subtotal_of_a_code_does_not_name_its_municipality():
    text = "código;nome;sexo;2024\n1200708;Xapuri;Homens;9000\n;;Mulheres;9500\n"
    counts = read_municipal([Source("a.csv", f"{text}1200708 Total;;;18500\n".encode())])
    assert counts.editions[0].people == {"1200708": 18_500}
    assert counts.names["1200708"] == "Xapuri"


@pytest.mark.parametrize("filters", ["", "sexo;(Tudo)\n\n", "sexo;- todos -\nidade;(All)\n\n"])
def test_the_compact_form_is_read_under_filters_that_leave_nobody_out(filters):
    assert towns(filters + COMPACT) == {2024: {"1200401": 387_000, "1200708": 19_500}}


@pytest.mark.parametrize("line", ["sexo;Feminino", "idade;(Vários itens)", "religião;Católica"])
def test_a_filter_in_two_cells_makes_a_part(line):
    with pytest.raises(Rejected, match=f"A1: “{line.partition(';')[0]}: .* is a part with no"):
        towns(f"{line}\n\n{COMPACT}")


def test_a_filter_in_two_cells_gives_the_year():
    text = "ano;2024\n\nRótulos de Linha;Soma de população\n1200401;387000\n"
    assert towns(text) == {2024: {"1200401": 387_000}}


def test_a_header_of_two_cells_over_a_blank_row_is_no_filter():
    text = "Município;2024\n\nAcre;\n1200401;387000\n"
    assert towns(text) == {2024: {"1200401": 387_000}}


def test_figures_that_look_like_years_are_no_filters():
    text = "Local: Acre\nano;população\n2022;2006\n2023;2010\n\n"
    both = states(text + text.replace("Acre", "Bahia"))
    assert both["AC"] == both["BA"] == {2022: 2006, 2023: 2010}


def test_codes_across_are_a_header_beside_a_repeated_corner():
    text = "Item;2024;2024\nItem;1200401;1200708\nHomens;190000;9000\nMulheres;197000;9500\n"
    assert towns(text) == {2024: {"1200401": 387_000, "1200708": 18_500}}


def test_a_title_that_one_comma_cuts_is_no_filter():
    assert states("Sexo, idade e UF\n\nUF,2022,2023\nAcre,900,920\n")["AC"][2022] == 900
    assert towns("Acre, 2024\ncode,população\n1200401,387000\n") == {2024: {"1200401": 387_000}}


@pytest.mark.parametrize(
    "text",
    [
        "uf;region;2024\nAC;Rio Branco;387000\n",
        "uf;region;2024\nAC;1200401;387000\n",
        "região;município;2024\nBaixo Acre;;450000\n;Rio Branco (AC);387000\n",
    ],
)
def test_a_region_or_an_area_may_still_be_a_place(text):
    assert towns(text) == {2024: {"1200401": 387_000}}


def test_areas_beside_a_state_are_its_parts():
    text = "UF;área;2022;2023\nAcre;Capital;400;410\nAcre;Interior;500;510\n"
    assert states(text) == {"AC": {2022: 900, 2023: 920}}
    with pytest.raises(Rejected, match="is a part with no whole"):
        states(text.replace("Capital", "Litoral"))
