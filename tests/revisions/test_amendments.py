"""Tables for a public revision wait in a draft, pass the gate, and can be rolled back."""

import pytest

from projections.catalog import load_catalog
from projections.datasets.activation import activate, delete_dataset, roll_back
from projections.datasets.gate import Stopped
from projections.datasets.loading import load
from projections.messages import Refusal, Rejected
from projections.models import Revision, Series, StoredTable
from projections.readers.source import Source
from projections.revisions.selectors import figures_of
from projections.tables import Measure
from tests.support.revisions import job_for, loaded, plain_table, population, row_counts

pytestmark = pytest.mark.django_db


@pytest.fixture
def live():
    revision = loaded(plain_table(range(2015, 2041)), window=[2020, 2040])
    activate(dataset=revision, actor="ana", accept=True)
    return revision


def draft_of(years, **options):
    return load(job=job_for(plain_table(years, **options), draft=True)).dataset


def last_year():
    return int(figures_of("new")["RR"][Measure.POPULATION].years[-1])


def test_a_draft_changes_nothing_public_and_its_deletion_leaves_no_trace(live):
    before, generation = row_counts(but=["Action"]), load_catalog().generation
    draft = draft_of(range(2035, 2061))
    assert (draft.amends_id, last_year(), load_catalog().generation) == (live.pk, 2040, generation)
    delete_dataset(dataset=draft, actor="ana")
    assert row_counts(but=["Action"]) == before


def test_added_years_go_live_and_are_rolled_back(live):
    before = load_catalog().clock("RR").path().coefficients.tobytes()
    activate(dataset=draft_of(range(2035, 2061)), actor="bia")
    assert load_catalog().read("RR", now=0, at="2060-07-01").population == population("RR", 2060)
    roll_back(dataset=live, actor="bia")
    assert (last_year(), load_catalog().clock("RR").path().coefficients.tobytes()) == (2040, before)


def test_two_drafts_both_keep_their_years(live):
    longer, shorter = draft_of(range(2035, 2061)), draft_of(range(2010, 2020))
    activate(dataset=longer, actor="bia")
    activate(dataset=shorter, actor="bia")
    assert figures_of("new")["RR"][Measure.POPULATION].years.tolist() == list(range(2010, 2061))


def test_a_draft_is_held_against_what_went_live_meanwhile(live):
    rival = draft_of(range(2041, 2061), extra=5)
    load(job=job_for(plain_table(range(2035, 2061))))
    with pytest.raises(Rejected, match="do not agree with new"):
        activate(dataset=rival, actor="bia")


def test_the_gate_stops_an_added_year_with_an_extra_zero(live):
    years = {year: population("RR", year) for year in range(2040, 2044)}
    years[2042] *= 10
    rows = "".join(f"RR,{year},{people}\n" for year, people in years.items())
    with pytest.raises(Stopped, match="Roraima"):
        load(job=job_for(Source("zero.csv", f"place,year,population\n{rows}".encode())))
    assert last_year() == 2040


def test_a_load_chooses_the_method_where_nobody_has(live):
    assert load_catalog().active["BR"].default_method == "anchored"
    loaded(plain_table(range(2015, 2041)), method="monthly")
    loaded(plain_table(range(2035, 2061)))
    assert load_catalog().read("RR", now=0, at="2030-07-01").method == "monthly"
    for _ in range(2):
        roll_back(dataset=live, actor="bia")
    assert Revision.objects.get(slug="new").default_method == "anchored"


def test_a_draft_of_tables_takes_no_tables_itself(live):
    with pytest.raises(Refusal, match="is a draft of tables for new"):
        load(job=job_for(name=draft_of(range(2035, 2061)).slug))


def test_tables_that_change_nothing_keep_no_copy_and_each_step_is_still_undone(live):
    def rows():
        return row_counts(but=["Action"]), load_catalog().clock("RR").path().coefficients.tobytes()

    first, again = draft_of(range(2035, 2061)), draft_of(range(2035, 2061))
    at_first = rows()
    activate(dataset=first, actor="bia")
    between, stored = rows(), (Series.objects.count(), StoredTable.objects.count())
    activate(dataset=again, actor="bia")
    assert (Series.objects.count(), StoredTable.objects.count()) == stored
    for expected in (between, at_first):
        roll_back(dataset=live, actor="bia")
        assert rows() == expected
