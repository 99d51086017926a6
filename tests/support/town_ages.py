"""Tables by municipality for the made-up Roraima, whose results can be worked out on paper."""

import numpy as np

from popclock.live import store
from projections.datasets.kinds import Job
from projections.datasets.loading import free_name, store_load
from projections.revisions.services import RevisionSpec, create_revision
from projections.tables import Measure, Table
from projections.towns.ages.services import prepare_tables
from projections.towns.ages.tables import AGES, split_by_uf
from tests.support.municipal import LAST, RORAIMA, load_municipal, roraima

GROUPS = np.array([0, 5, 60])
LABELS = ("0-4", "5-59", "60+")
YEARS = np.arange(2010, 2041)
# Boa Vista is young, the second town is old, and in the others both sexes are alike.
SHAPES = np.array(
    [[[10, 38, 2], [10, 37, 3]], [[2, 28, 20], [2, 28, 20]], *[[[5, 40, 5]] * 2] * 13]
)
PEOPLE = SHAPES * np.array(LAST)[:, None, None] / 100
# The state is its towns in 2024, and each year has 500 more old people of each sex.
STATE = PEOPLE.sum(axis=0) + (YEARS - 2024)[:, None, None] * np.array([-200, -300, 500])
BIRTHS, DEATHS = 12_000, 3_000


def roraima_revision(slug="flat", *, with_ages=True):
    flat = np.ones(len(YEARS))
    tables = {
        Measure.POPULATION: Table(YEARS, sum(LAST) * flat),
        Measure.BIRTHS: Table(YEARS, BIRTHS * flat),
        Measure.DEATHS: Table(YEARS, DEATHS * flat),
    }
    if with_ages:
        tables[Measure.MALES_BY_AGE] = Table(YEARS, STATE[:, 0], GROUPS)
        tables[Measure.FEMALES_BY_AGE] = Table(YEARS, STATE[:, 1], GROUPS)
    spec = RevisionSpec(slug, window=(2015, 2035))
    return create_revision(spec=spec, figures={"RR": tables}, actor="test")


def load_roraima():
    """Clocks that stand still at `LAST`, under the revision `flat`."""
    load_municipal(roraima(columns=(LAST, LAST)))
    roraima_revision()


def age_tables(year=2024, codes=RORAIMA, people=PEOPLE, ages=GROUPS, **about):
    counts = np.array(people, float)
    return split_by_uf(AGES, year, codes, counts, ages=ages, source="ages.csv", **about)


def counted(measure, year, counts):
    """`counts` has each municipality's births or deaths, by code."""
    values = np.array([*counts.values()], float)
    return split_by_uf(measure, year, [*counts], values, source=f"{measure}.csv")


def load_tables(*groups, draft=False, accept=False):
    name = free_name("town-ages", "test")
    job = Job(kind="town-ages", name=name, files={}, actor="test", draft=draft)
    prepared = prepare_tables(job, [table for group in groups for table in group])
    upload = store_load(job=job, prepared=prepared, activate=not draft, accept=accept)
    store.refresh()
    return upload.dataset


def ages_csv(years=(2024,), groups=LABELS, scale=1):
    rows = [
        f"{code},{year},{sex},{group},{count * scale:.0f}"
        for year in years
        for code, town in zip(RORAIMA, PEOPLE, strict=True)
        for sex, counts in zip(("men", "women"), town, strict=True)
        for group, count in zip(groups, counts, strict=False)
    ]
    return "\n".join(["place,year,sex,age,population", *rows]) + "\n"
