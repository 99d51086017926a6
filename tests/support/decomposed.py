"""A small revision whose tables are complete."""

from popclock.live import store
from projections.methods.age_groups import pool
from projections.revisions.services import RevisionSpec, create_revision
from projections.tables import BY_SEX_AND_AGE, Table
from tests.support.cohorts import REPLACEMENT, history, tables_of

HISTORIES = {
    "BR": history(fertility=0.9 * REPLACEMENT),
    "RS": history(fertility=0.7 * REPLACEMENT, migrants=40.0),
    "SC": history(migrants=100.0),
}


def load_decomposable(slug="made", title="Made up", width=1):
    figures = {place: tables_of(each) for place, each in HISTORIES.items()}
    for tables in figures.values():
        for measure in BY_SEX_AND_AGE:
            single = tables[measure]
            ages = single.ages[::width]
            tables[measure] = Table(single.years, pool(single.values, single.ages, ages), ages)
    revision = create_revision(spec=RevisionSpec(slug, title), figures=figures, actor="test")
    store.refresh()
    return revision
