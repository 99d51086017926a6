"""A random table in a random layout reads the same through every command, or is refused.

The cases are seeded. FUZZ_ROUNDS=50 runs fifty times as many.
"""

import os
import random

import numpy as np
import pytest

from projections.messages import Refusal, Rejected
from projections.readers.files.opening import load_grids
from projections.readers.source import Source
from projections.revisions.reading.files import read_revision
from projections.revisions.reading.result import fit_findings
from projections.scenarios.reading import ScenarioTable
from projections.school_age.reading import read_registry
from projections.towns.fit.reading import read_municipal
from tests.support.layouts import SEXES, Figures, written

SEEDS = range(40 * int(os.environ.get("FUZZ_ROUNDS", "1")))
YEARS = list(range(2018, 2023))
STATES = {"AC": ["Acre", "AC", "12 Acre"], "BA": ["Bahia", "BA", "29 Bahia"]}
TOWNS = {
    "1200401": ["Rio Branco (AC)", "1200401", "120040 RIO BRANCO"],
    "2927408": ["Salvador (BA)", "2927408", "292740 SALVADOR"],
}
GROUPS = [["0-4", "5-9", "10+"], ["0 a 4 anos", "5 a 9 anos", "10 anos ou mais"]]
INFANTS = ["Menos de 1 ano", "1 ano", "2 anos"]


def drawn(chance, measure, places, ages, needed=()):
    """Return random figures by place and year, and by some of sex, age and urban or rural."""
    spelling = chance.randrange(3)
    labels = {"place": [names[spelling] for names in places.values()], "year": YEARS}
    extra = {"sex": chance.choice(SEXES), "age": ages, "area": ["Urbana", "Rural"]}
    labels |= {n: own for n, own in extra.items() if own and (n in needed or chance.random() < 0.5)}
    cube = np.random.default_rng(chance.randrange(10**6)).integers(
        *chance.choice([(1, 99), (1500, 2500), (1900, 2100), (2016, 2025), (3000, 900_000)]),
        list(map(len, labels.values())),
    )
    totals = {name for name in extra if name in labels and chance.random() < 0.5}
    figures = Figures(measure, labels, lambda **at: int(cube[tuple(map(at.get, labels))]), totals)
    return figures, cube


def summed(cube, kept):
    return cube.sum(axis=tuple(range(kept, cube.ndim)))


class Revision:
    measure, others = "População", ["Óbitos", "Nascimentos", "Eleitores", "Taxa de crescimento"]

    def draw(self, chance, needed=()):
        figures, cube = drawn(chance, self.measure, STATES, chance.choice(GROUPS), needed)
        return figures, summed(cube, 2).tolist()

    def read(self, source):
        tables = read_revision([source])
        if errors := fit_findings(tables):
            raise Rejected(errors)
        return [[tables.populations()[code][year] for year in YEARS] for code in STATES]


class Municipalities(Revision):
    def draw(self, chance, needed=()):
        figures, cube = drawn(chance, self.measure, TOWNS, chance.choice(GROUPS), needed)
        return figures, summed(cube, 2).tolist()

    def read(self, source):
        people = {each.year: each.people for each in read_municipal([source]).editions}
        return [[people[year][code] for year in YEARS] for code in TOWNS]


def plain(header, *more):
    rows = (f"{code},{year}{rest}\n" for code in TOWNS for year in YEARS for rest in more)
    return Source("other", (header + "\n" + "".join(rows)).encode())


class Births:
    measure, others = "Nascidos vivos", ["Óbitos", "População", "Taxa de natalidade"]

    def draw(self, chance, needed=()):
        mothers = ["Menos de 20 anos", "20 a 34 anos", "35 anos ou mais"]
        figures, cube = drawn(chance, self.measure, TOWNS, mothers, needed)
        return figures, summed(cube, 2).tolist()

    def read(self, source):
        deaths = plain("place,year,age,deaths", *(f",{age},0" for age in range(5)))
        return read_registry([source], [deaths]).births.cohorts.tolist()


class Deaths:
    measure, others = "Óbitos", ["Nascimentos", "População", "Taxa de mortalidade"]

    def draw(self, chance, needed=()):
        figures, cube = drawn(chance, self.measure, TOWNS, INFANTS, {"age", *needed})
        by_age = np.moveaxis(cube, list(figures.labels).index("age"), 2)
        return figures, summed(by_age, 3).tolist()

    def read(self, source):
        registry = read_registry([plain("place,year,births", ",9")], [source])
        registry.gaps.report.raise_errors()
        return registry.deaths.by_age[..., :3].tolist()


class Scenario:
    measure, others = "População", ["Óbitos", "Nascimentos"]

    def draw(self, chance, needed=()):
        acre, ages = {"AC": STATES["AC"]}, chance.choice(GROUPS)
        figures, cube = drawn(chance, self.measure, acre, ages, {"sex", "age", *needed})
        return figures, summed(cube, 4)[0].tolist()

    def read(self, source):
        cube = ScenarioTable.find(load_grids(source)).read("population", counts=True)
        return cube.require(ages=True, sexes=True).values.tolist()


COMMANDS = pytest.mark.parametrize(
    "command",
    [Revision(), Municipalities(), Births(), Deaths(), Scenario()],
    ids=lambda command: type(command).__name__,
)


@COMMANDS
def test_a_table_reads_the_same_in_any_layout(command):
    for seed in SEEDS:
        chance = random.Random(seed)
        figures, expected = command.draw(chance)
        assert command.read(Source(f"seed {seed}", written(figures, chance))) == expected, seed


@COMMANDS
def test_a_table_without_a_part_or_of_another_measure_is_refused(command):
    for seed in SEEDS:
        chance = random.Random(seed)
        lost = chance.choice(["sex", "age", "area", None])
        figures, _ = command.draw(chance, [lost])
        if lost is None:
            figures.measure = chance.choice(command.others)
        else:  # the ages lose their middle group: a scenario's last one is open whatever it says
            figures.without[lost] = 1 if lost == "age" else chance.randrange(2)
            figures.totals.discard(lost)
        with pytest.raises(Refusal):
            pytest.fail(f"seed {seed}: {command.read(Source('a', written(figures, chance)))}")
