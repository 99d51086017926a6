import json

import numpy as np
import pytest

from projections.messages import Finding, Rejected
from projections.readers.source import Source
from projections.revisions.reading.files import read_revision
from projections.revisions.reading.result import fit_findings
from projections.tables import Measure, Table
from tests.revisions.reading.merging import contradictions, merged_figures
from tests.support.table_files import as_csv, as_xlsx, errors, read, warnings

HEADER = ["UF", *range(2020, 2025)]
SOUTH = [HEADER, ["PR", *[500] * 5], ["SC", *[300] * 5], ["RS", *[400] * 5]]


def other_warnings(*files):
    return [text for text in warnings(read(*files)) if "UFs are missing" not in text]


def test_all_errors_come_at_once_each_with_its_file_sheet_and_cell():
    rows = [
        HEADER,
        ["PR", 500, "5OO", 500, 0, 500],
        ["Santa Catrina", *[300] * 5],
        ["RS", *[400] * 5],
        ["RS", 400, 400, 400, 400, 410],
        ["", *[1] * 5],
        ["Atlantis", *[1] * 5],
    ]
    assert sorted(errors(as_xlsx({"Sul": rows}), b"")) == [
        "a, Sul, A3: “Santa Catrina” is not a known place. Is it Santa Catarina? "
        "Correct or delete it.",
        "a, Sul, A6: The row has figures, but this cell does not say what they are of.",
        "a, Sul, A7: “Atlantis” is not a known place. Correct or delete it.",
        "a, Sul, C2: “5OO” is not a number.",
        "a, Sul, E2: Paraná, population, 2023: 0 is not positive.",
        "a, Sul, F5: Rio Grande do Sul, population, 2024: 410 here, but 400 in a, Sul, F4.",
        "b: The file is empty.",
    ]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([*SOUTH, SOUTH[1]], "a, B5: Paraná, population, 2020: a duplicate of a, B2."),
        (
            [*SOUTH, ["Sul", *[1200] * 4, 1210]],
            "a, F5: South, population, 2024: the UFs add up to 1\xa0200, not",
        ),
        (
            [HEADER, ["PR", 5, 5, "...", 5, 5]],
            "a, C2: Paraná, population: figures are missing for 2022.",
        ),
        (
            [HEADER, ["PR", 50, 50, 50, 50, 5]],
            "a, F2: Paraná, population: an implausible jump of -90%",
        ),
        (
            [["UF", "ano", "total", "homens", "mulheres"], ["PR", 2020, 20, 4, 5]],
            "a, C2: Paraná, population, 2020: the sexes add up to 9,",
        ),
        (
            [["UF", "ano", "total", "0-14", "15+"], ["PR", 2020, 20, 4, 5]],
            "a, C2: Paraná, population, 2020: the ages add up to 9,",
        ),
        (
            [["UF", "ano", "total", "0-14", "20+"], ["PR", 2020, 20, 4, 5]],
            "a, D2: Paraná, population: no age group starts at 15,",
        ),
        (
            [["UF", "ano", "pop", "e0"], ["PR", 2020, 20, 750]],
            "a, D2: Paraná, life expectancy at birth, 2020: 750 is too large",
        ),
        ([HEADER, ["Paran?", *[5] * 5]], "a, A2: “Paran?” was taken to be Paraná."),
        ([*SOUTH, ["", *[1200] * 5]], "a, A5: This last row has figures but no label"),
    ],
)
def test_what_does_not_block_a_fit_is_a_warning(rows, expected):
    (warning,) = other_warnings(rows)
    assert warning.startswith(expected)


def test_missing_ufs_are_named():
    (warning,) = warnings(read(SOUTH))
    assert "These UFs are missing: Rondônia, Acre," in warning
    assert warning.endswith("Ceará (+14).")
    assert "Paraná" not in warning


def test_a_given_total_is_kept_and_may_differ_by_rounding():
    tables = read([*SOUTH, ["Sul", *[1201] * 5]])
    assert (tables.populations()["SU"][2020], len(tables.findings)) == (1201, 1)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            [["UF", "ano", "pop"], ["PR", 2020, 5], ["PR", 20211, 5]],
            "a, B3: “20211” is not a year.",
        ),
        ([["UF", 2020, "2O21", 2022], ["PR", 5, 5, 5]], "a, C1: “2O21” is not a year."),
        (
            [["UF", 2020, 2021, 2022, 2023, 2024, 20255], ["PR", *[5] * 6]],
            "a, G1: “20255” is not a year.",
        ),
        ([*SOUTH, ["SP", *["?"] * 5]], "a, B5: “?” is not a number."),
        ([["sigla", "local", 2020], ["PR", "Acre", 5]], "a, A2: The row names two places"),
        ([*SOUTH, ["Portugal", *[9] * 5]], "A revision is of one country"),
        ([HEADER, ["BR", *[212.58] * 5]], "a, B2: Brazil: 212.58 is not a whole number of people."),
        ([["Densidade demográfica"], *SOUTH], "A1: This table holds another measure (“Densi"),
        ([["Tabela 202 - População urbana"], *SOUTH], "População urbana” is a part with no whole"),
        ([["População de 0 a 14 anos"], *SOUTH], "A1: “População de 0 a 14 anos” is a part with"),
        ([["Faixa Etária: 60 anos e mais"], *SOUTH], "60 anos e mais” is a part with no"),
        (
            "place,year,population\nBR,2020,211,755,692",
            "a, D2: The row has more cells than the header.",
        ),
        ([HEADER, ["Cabixi (RO)", *[5] * 5]], "a table of municipalities"),
        ("," * 10_000_001, "10 million cells"),
        (SOUTH[1:], "No table of a population projection"),
        (SOUTH[:1], "No table of a population projection"),
        ([["place", "year", "population"], [3550308, 2020, 5]], "a table of municipalities"),
        (
            [["Município: 355030 São Paulo"], ["Ano", "População"], [2020, 5]],
            "a table of municipalities",
        ),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_what_would_be_misread_is_an_error(rows, expected):
    assert expected in errors(rows)[0]


def test_files_that_contradict_each_other_are_refused():
    (error,) = errors(SOUTH, [HEADER, ["PR", 500, 500, 501, 502, 500]])
    assert error.startswith("b, D2: Paraná, population, 2022: 501 here, but 500 in a, D2.")
    assert "Years that differ: 2022–2023." in error


def test_a_flood_of_errors_is_cut_short_and_says_so():
    rows = [["UF", "ano", "pop"], *(["PR", year, f"{year}?"] for year in range(1900, 2100))]
    assert errors(rows) == [
        "a, C2: “1900?” is not a number. And 199 more like it (C3, C4, C5, C6, C7…)."
    ]


def test_findings_can_be_stored():
    with pytest.raises(Rejected) as caught:
        read([*SOUTH, ["PR", 0, 1, "?", 1, 1], ["Sul", *[1] * 5]])
    findings = caught.value.findings
    assert [Finding.from_json(json.loads(json.dumps(f.to_json()))) for f in findings] == findings


def test_under_five_years_is_readable_but_too_short_to_fit():
    assert fit_findings(read(SOUTH)) == []
    (finding,) = fit_findings(read([row[:5] for row in SOUTH]))
    assert "too short to fit" in finding.render()
    assert "2020–2023" in finding.render()


def by_age(*groups):
    return read([["UF", "idade", 2020, 2021], *(["PR", age, n, n] for age, n in groups)])


def test_an_addition_is_compared_with_the_stored_figures():
    people = read(SOUTH).figures["PR"][Measure.POPULATION]
    stored = {"PR": {Measure.POPULATION: Table(people.years, people.values)}}
    assert contradictions(stored, by_age(("0-4", 100), ("5+", 400))) == []
    (finding,) = contradictions(stored, by_age(("0-4", 100), ("5+", 401)))
    assert "a, C2: Paraná, population, 2020: 501 here, but 500 in the stored" in finding.render()


def test_ages_are_compared_in_the_groups_that_both_have_and_the_finer_are_kept():
    coarse, fine = (
        by_age(("0-9", 100), ("10+", 400)),
        by_age(("0-4", 60), ("5-9", 40), ("10+", 400)),
    )
    assert contradictions(coarse.figures, fine) == []
    assert len(contradictions(by_age(("0-9", 200), ("10+", 300)).figures, fine)) == 1
    for first, second in ((coarse, fine), (fine, coarse)):
        merged = merged_figures(first.figures, second.figures)
        assert merged["PR"][Measure.POPULATION_BY_AGE].ages.tolist() == [0, 5, 10]


def test_merging_completes_the_stored_figures_and_changes_none():
    stored = read([HEADER, ["PR", 5, "", 5, 5, 5]]).figures
    merged = merged_figures(stored, read([["UF", 2020, 2021, 2025], ["PR", 6, 6, 6]]).figures)
    np.testing.assert_array_equal(merged["PR"][Measure.POPULATION].values, [5, 6, 5, 5, 5, 6])
    assert len(stored["PR"][Measure.POPULATION].years) == 4


def test_progress_only_moves_forward():
    told = []
    read_revision(
        [Source("a", as_csv(SOUTH))] * 2, lambda done, doing: told.append((done, str(doing)))
    )
    assert told == sorted(told, key=lambda step: step[0])
    assert (told[0], told[-1][1]) == ((0, "Opening a"), "Checking the figures")
