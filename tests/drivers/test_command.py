import csv
import io
import json

import pytest
from django.core.management import CommandError, call_command
from python_calamine import CalamineWorkbook

from tests.support.decomposed import load_decomposable
from tests.support.shared import real_file


def decompose(*arguments):
    output = io.StringIO()
    call_command("decompose", *map(str, arguments), stdout=output, stderr=io.StringIO())
    return output.getvalue()


def test_it_follows_a_load_of_ibges_files(product):
    product.run("load", *sorted(real_file("ibge-2018").iterdir()), "--name", "ibge-2018")
    found = {row["place"]: row for row in product.json("decompose", "--revision", "ibge-2018")}
    assert len(found) == 33
    assert (found["BR"]["origin"], found["BR"]["decline_from"]) == ("computed", 2048)
    assert found["RS"]["fertility"] == pytest.approx(-20.1, abs=0.6)


def test_it_stores_what_the_job_has_not(db):
    revision = load_decomposable()
    assert not revision.decompositions.exists()
    found = json.loads(decompose("--revision", "made", "--json"))
    assert [row["place"] for row in found] == ["BR", "SC", "RS"]
    assert revision.decompositions.count() == 3


@pytest.mark.parametrize("arguments", [(), ("BR",), ("RS", "--revision", "ibge-2018")])
def test_missing_tables_are_named_with_their_files(db, arguments):
    with pytest.raises(CommandError, match=r"idade_simples.*indicadores.*tabuas_mortalidade"):
        decompose(*arguments)


def test_it_prints_a_table_for_the_chosen_years(db):
    load_decomposable()
    arguments = ("santa catarina", "--base-year", 2020, "--end-year", 2022)
    text = decompose(*arguments, "--yearly", "--people")
    assert "made, 2020 to 2022, in people" in text
    first = next(line for line in text.splitlines() if "2021" in line)
    assert first.split() == [
        "Santa",
        "Catarina",
        "+0",
        "+0",
        "+0",
        "+18,200",
        "+0",
        "+18,200",
        "2021",
    ]


def test_it_writes_files(db, tmp_path):
    decompose("PT", "--yearly", "--out", tmp_path / "pt.csv")
    with (tmp_path / "pt.csv").open() as file:
        assert [int(row["year"]) for row in csv.DictReader(file)] == list(range(2004, 2051))
    decompose("PT", "--out", tmp_path / "pt.xlsx")
    assert CalamineWorkbook.from_path(str(tmp_path / "pt.xlsx")).sheet_names == [
        "span",
        "years",
        "About",
    ]
    with pytest.raises(CommandError, match="must end in"):
        decompose("PT", "--out", tmp_path / "pt.pdf")
