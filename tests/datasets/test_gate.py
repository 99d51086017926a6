"""The gate's rules, on states of the site that are written out by hand."""

from dataclasses import replace
from datetime import date

import pytest
from django.utils import translation

from projections.datasets.gate import (
    SIZE_RULES,
    Column,
    Heading,
    Public,
    Stopped,
    compare,
)
from projections.geography import PLACES
from projections.messages import Message
from projections.municipal_codes import municipality
from projections.translation import say

TODAY = date(2026, 10, 1)
A, B, FAR = "3509502", "3518800", "4106902"
NAMES = {A: "Campinas", B: "Guarulhos", FAR: "Curitiba"}


def heading(year, kind="estimate", publisher="IBGE"):
    return Heading("SP", date(year, 7, 1), kind, publisher)


def named(names):
    return {code: municipality(code, name) for code, name in names.items()}


SITE = Public(
    places=named(NAMES),
    counts={"SP": 1_000_000, A: 400_000, B: 600_000},
    columns={
        heading(2022, "census"): Column({A: 390_000, B: 590_000}),
        heading(2024): Column({A: 398_000, B: 598_000}),
    },
    holdings={Message("Births, 2022"): [A, B]},
)


def verdict(*, counts=(), columns=(), before=SITE, **fields):
    after = replace(before, counts=before.counts | dict(counts), **fields)
    columns = {key: each for key, each in (before.columns | dict(columns)).items() if each}
    return compare(before, replace(after, columns=columns), TODAY)


def rules(**change):
    return [each.rule for each in verdict(**change).objections]


def column(a, b=None, **options):
    return Column({A: a, B: b} if b else {A: a}, **options)


def test_the_same_site_passes():
    assert verdict() == compare(Public(), Public(), TODAY)


@pytest.mark.parametrize(
    ("count", "stops"), [(599_000, False), (600_000, True), (267_000, False), (266_000, True)]
)
def test_a_count_may_not_move_by_half(count, stops):
    assert rules(counts={A: count}) == ["jump"] * stops


def test_a_newer_census_may_move_a_count_far_but_not_by_a_zero():
    before = replace(SITE, columns={heading(2010, "census"): column(390_000)})
    for people, expected in ((900_000, []), (4_000_000, ["jump"])):
        census = {heading(2022, "census"): column(people)}
        assert rules(before=before, counts={A: people}, columns=census) == expected


@pytest.mark.parametrize(("people", "stops"), [(790_000, False), (797_000, True), (190_000, True)])
def test_a_figure_may_not_be_twice_or_half_of_both_neighbours(people, stops):
    assert rules(columns={heading(2023): column(people)}) == ["spike"] * stops


def test_a_spike_is_seen_beside_a_sound_figure_of_its_year():
    columns = {heading(2023, "other", ""): column(900_000), heading(2023): column(394_000)}
    assert rules(columns=columns) == ["spike"]


def test_a_spike_is_told_once_and_a_step_into_thousands_is_told_too():
    def said(*people):
        years = {heading(2030 + n, "projection"): column(each) for n, each in enumerate(people)}
        return [line.values["year"] for line in verdict(columns=years).lines]

    assert said(400_001, 400_002, 4_000_030, 400_004, 400_005) == ["2032"]
    assert said(400_001, 400_002, 403, 404, 405) == ["2031", "2032"]


def test_an_extra_zero_in_the_last_year_stops_and_a_town_that_was_small_long_ago_passes():
    assert rules(columns={heading(2025): column(4_000_000)}) == ["spike"]
    assert rules(columns={heading(1980, "census"): column(9_000)}) == []


@pytest.mark.parametrize(
    ("listed", "stops"),
    [
        (column(389_000, 582_000, complete=True, totals=(1e6,)), False),
        (column(388_000, 581_000, complete=True, totals=(1e6,)), True),
        (column(388_000, 581_000, complete=True, totals=(1e6, 0.97e6)), False),
        (column(371_000, totals=(1e6,)), False),  # alone it has 40% of the state
        (column(369_000, totals=(1e6,)), True),
    ],
)
def test_towns_may_not_miss_their_state_by_over_three_percent(listed, stops):
    assert rules(columns={heading(2026, "other", ""): listed}) == ["sum"] * stops


def test_a_place_may_not_lose_its_clock_or_its_tables():
    after = replace(SITE, counts={"SP": 1_000_000, A: 400_000}, holdings={})
    assert list(map(str, compare(SITE, after, TODAY).lines)) == [
        "These places would lose their clocks: Guarulhos (SP).",
        "Births, 2022: the figures of Guarulhos (SP), Campinas (SP) would leave the site.",
    ]


def test_a_census_or_an_estimate_may_not_be_lost_or_replaced():
    assert rules(columns={heading(2024): column(398_000)}) == ["figure"]
    assert rules(columns={heading(2022, "census"): column(390_001, 590_000)}) == ["figure"]
    other = {heading(2024): None, heading(2024, publisher="Seade"): column(398_001, 598_000)}
    assert rules(columns=other) == ["figure"]


def test_a_publishers_correction_passes_and_is_reported():
    found = verdict(columns={heading(2024): column(399_000, 598_000)})
    assert (found.objections, list(map(str, found.notes))) == (
        [],
        ["The estimate of 2024 is corrected by its publisher for Campinas (SP)."],
    )
    unknown = heading(2024, publisher="")
    before = replace(SITE, columns={unknown: column(398_000)})
    assert rules(before=before, columns={unknown: column(399_000)}) == ["figure"]


def test_another_publishers_or_kinds_figure_stands_beside_the_first():
    assert rules(columns={heading(2022, "other", ""): column(395_000)}) == []
    assert rules(columns={heading(2024, publisher="Seade"): column(400_000)}) == []


def test_a_town_may_not_take_another_towns_name():
    assert rules(places=named(NAMES | {A: "Guarulhos"})) == ["name"]
    assert rules(places=named(NAMES | {A: "Curitiba", FAR: "Campinas"})) == ["name"]
    assert rules(places=named(NAMES | {A: "Curitiba"})) == ["name"]
    nameless = replace(SITE, places=named(NAMES | {A: A}))
    assert rules(before=nameless, places=named(NAMES | {A: "Curitiba"})) == []
    assert rules(places=named(NAMES | {A: "Campinas do Sul", B: "GUARULHOS"})) == []


def test_only_a_projection_may_be_dated_in_the_future():
    assert rules(columns={heading(2027): column(401_000)}) == ["future"]
    assert rules(columns={heading(2027, "projection"): column(401_000)}) == []


def test_a_year_may_not_repeat_the_one_before():
    assert rules(columns={heading(2025): column(398_000, 598_000)}) == ["repeat"]
    assert rules(columns={heading(2025): column(398_000, 598_001)}) == []
    assert rules(columns={heading(2023): column(398_000, 598_000)}) == ["repeat"]


def test_an_acceptance_covers_only_what_it_names_while_counts_move():
    jump = verdict(counts={A: 900_000})
    verdict(counts={A: 900_007}).require(jump.keys)
    jump.require(SIZE_RULES)
    for other, accept in (
        (jump, False),
        (verdict(counts={A: 900_000, B: 9_000}), jump.keys),
        (verdict(columns={heading(2024): None}), SIZE_RULES),
    ):
        other.require(True)
        with pytest.raises(Stopped):
            other.require(accept)


@pytest.mark.parametrize(("people", "stops"), [(7_000, False), (4_100, True)])
def test_after_years_without_a_figure_the_two_figures_judge_a_jump(people, stops):
    before = replace(SITE, counts={A: 56_000}, columns={heading(2012): column(41_000)})
    change = {"counts": {A: people * 0.85}, "columns": {heading(2021): column(people)}}
    assert rules(before=before, **change) == ["jump"] * stops


def test_the_first_estimate_since_a_census_may_move_a_count_far():
    before = replace(SITE, counts={A: 1_500}, columns={heading(2021): column(1_755)})
    assert rules(before=before, counts={A: 9_600}, columns={heading(2024): column(9_400)}) == []


def test_a_compilations_old_years_may_step_but_may_not_have_an_extra_zero():
    def compiled(*people):
        years = enumerate(people, start=2006)
        return {heading(y, publisher="")._replace(quoted=True): column(n) for y, n in years}

    assert rules(columns=compiled(1_700, 750, 6_300) | {heading(2008): column(6_300)}) == []
    assert rules(columns=compiled(1_700, 17_100, 1_720)) == ["spike"]


def test_an_objection_names_places_in_its_readers_language_also_from_the_log():
    before = Public(places=PLACES, counts={"BR": 2e8, "SD": 9e7, "SP": 4e7})
    [line] = compare(before, Public(), TODAY).lines
    stored = Message.from_json(line.to_json())
    assert str(stored).endswith(": Brazil, Southeast, São Paulo.")
    with translation.override("pt-br"):
        assert say(stored).endswith(": Brasil, Sudeste, São Paulo.")
