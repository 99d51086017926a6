from datetime import date
from math import inf, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from projections.geography import NATIONAL_PLACES, fold
from projections.readers.files.grid import address, clean
from projections.readers.labels.ages import parse_age
from projections.readers.labels.dates import parse_year
from projections.readers.labels.facets import Sex
from projections.readers.labels.numbers import (
    both_readings,
    choose_notation,
    is_figure,
    why_unreadable,
)
from projections.readers.labels.places import near_places, parse_place
from projections.readers.labels.words import parse_sex
from projections.readers.report import filled


def numbers(*cells, counts=True):
    return choose_notation(*both_readings([clean(cell) for cell in cells]), counts=counts)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234.567", "772.687", "12"], [1234567, 772687, 12]),
        (["1,234,567", "772,687"], [1234567, 772687]),
        (["1 234 567", "1\xa0234", "1'234"], [1234567, 1234, 1234]),
        (["772.687"], [772687]),
        (["1.234,5", "1.234", "0,25"], [1234.5, 1234, 0.25]),
        (["1234.5", "1.234"], [1234.5, 1.234]),
        (["548.952(1)", 22516, "1200*", "35¹", "7 (2)"], [548952, 22516, 1200, 35, 7]),
        (["-", "..", "...", "X", ""], [0, nan, nan, nan, nan]),
        (["−1.500", "+3"], [-1500, 3]),
        (["7.125E+01", "1.625"], [71.25, 1.625]),
    ],
)
def test_numbers_in_each_notation(cells, expected):
    np.testing.assert_array_equal(numbers(*cells), expected)


def test_a_rate_that_reads_in_two_ways_is_refused():
    assert numbers("1.625", "2", counts=False).tolist() == [inf, 2]
    assert "ambiguous" in why_unreadable("1.625").template


def test_a_table_of_two_notations_refuses_only_what_could_be_either():
    assert numbers("1.234.567", "1,234,567", "772.687").tolist() == [1234567, 1234567, inf]


@pytest.mark.parametrize("cell", ["12a", "1.23.456", "1,2,3", "inf", "1e999", "#DIV/0!", "1_000"])
def test_what_is_no_number(cell):
    assert numbers(cell).tolist() == [inf]
    assert str(filled(why_unreadable(cell), text=cell)) == f"“{cell}” is not a number."


@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=6),
    st.sampled_from([".", ",", " ", "\xa0", ""]),
    st.sampled_from(["", "(1)", " (12)", "*", "²"]),
)
def test_counts_survive_any_grouping_and_footnote(counts, group, mark):
    cells = [f"{count:,}".replace(",", group) + mark for count in counts]
    assert numbers(*cells).tolist() == counts


@given(st.lists(st.integers(0, 10**7), min_size=1, max_size=5), st.integers(1, 4), st.booleans())
def test_a_rate_is_read_right_or_refused(digits, places, brazilian):
    rates = [number / 10**places for number in digits]
    swap = str.maketrans(".,", ",.") if brazilian else {}
    found = numbers(*(f"{rate:,.{places}f}".translate(swap) for rate in rates), counts=False)
    assert (np.isinf(found) | (found == rates)).all()
    assert places == 3 or np.isfinite(found).all()


@given(
    st.dates(date(1900, 1, 1), date(2199, 12, 31)),
    st.sampled_from(
        [
            *("%Y", "%Y.0", "%Y (1)", "Ano %Y", "X%Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"),
            *("%Y-%m-%d", "%Y-%m-%d 00:00:00", "%Y-%m-%dT03:00:00Z", "%b/%Y", "%B %d, %Y"),
            "1º de julho de %Y",
        ]
    ),
)
def test_a_year_in_any_form(day, form):
    assert parse_year(day.strftime(form)) == parse_year(day) == day.year


@pytest.mark.parametrize("cell", ["2.022", "2,022.00", "2.022E+03", "2,022000e3", "2022 [YR2022]"])
def test_a_year_that_was_formatted_as_a_number(cell):
    assert parse_year(cell) == 2022


@pytest.mark.parametrize("cell", ["2010-2015", "20101", "2010.5", 2010.5, "10", "01/07/10", "2O10"])
def test_what_is_no_year(cell):
    assert parse_year(cell) is None


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (7.0, (7, 7)),
        ("00-04", (0, 4)),
        ("5 a 9 anos", (5, 9)),
        ("1 ano", (1, 1)),
        ("Menos de 1 ano", (0, 0)),
        ("<1", (0, 0)),
        ("90+", (90, None)),
        ("90 anos ou mais", (90, None)),
        ("80 anos e mais", (80, None)),
        ("85 and over", (85, None)),
        ("9-5", None),
        ("1.5", None),
        ("-3", None),
        ("7 dias", None),
        (2010.0, None),
    ],
)
def test_ages(cell, expected):
    assert parse_age(cell) == expected


def test_m_is_a_sex_only_when_the_table_says_which():
    assert parse_sex("M") is None
    assert parse_sex("M", Sex.FEMALE) is Sex.FEMALE
    assert [parse_sex(word) for word in ("Ambos", "HOMENS", "female")] == [*Sex]


@given(
    st.sampled_from(list(NATIONAL_PLACES.values())),
    st.sampled_from([str, str.upper, str.lower, fold]),
    st.sampled_from(["{name}", " {name} (1)", "{name}*", "{code}", "\ufeff{name}\xa0"]),
)
def test_a_place_in_any_spelling(place, case, form):
    assert parse_place(clean(form.format(name=case(place.name), code=case(place.code)))) is place


@pytest.mark.parametrize(
    ("cell", "code"),
    [(35.0, "SP"), ("35.0", "SP"), ("BR-SP", "SP"), ("11 Rondônia", "RO"), ("Região Sul", "SU")],
)
def test_places_by_code_and_with_a_prefix(cell, code):
    assert parse_place(cell).code == code


@pytest.mark.parametrize("cell", ["São Paulo (SP)", "12 Rondônia", "3550308", "-1", "3.5", "Total"])
def test_what_is_no_country_region_or_uf(cell):
    assert parse_place(cell) is None


def test_near_names():
    assert near_places("Rio Ggrande do Sul")[0].code == "RS"
    assert [place.code for place in near_places("Paran\ufffd")] == ["PR"]
    assert near_places("Atlantis") == []


@given(st.text(max_size=12) | st.text("0123456789.,-+e ()/²٣", max_size=12) | st.floats())
def test_any_cell_gives_a_sound_answer_or_none(value):
    cell = clean(value)
    assert 1800 <= (parse_year(cell) or 2000) < 3000
    assert 0 <= (parse_age(cell) or (0, 0))[0] <= 130
    assert parse_place(cell) in (None, *NATIONAL_PLACES.values())
    assert cell == "" or np.isinf(numbers(cell)).item() != is_figure(cell)


def test_cell_addresses():
    assert [address(0, 0), address(9, 25), address(0, 26), address(1, 702)] == [
        *("A1", "Z10", "AA1", "AAA2")
    ]


@pytest.mark.parametrize(
    ("text", "age"), [("0E+00", (0, 0)), ("1,5E+01", (15, 15)), ("Y_GE85", (85, None))]
)
def test_ages_as_programs_write_them(text, age):
    assert parse_age(text) == age
