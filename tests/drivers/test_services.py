import numpy as np
import pytest
from django.utils import translation

from projections.catalog import load_catalog
from projections.datasets.publishing import current_generation
from projections.drivers import services
from projections.drivers.inputs import MX
from projections.drivers.report import Years
from projections.drivers.selectors import drivers_of
from projections.geography import PLACES
from projections.models import StoredDecomposition
from projections.revisions.admin.additions import additions_to
from projections.revisions.services import RevisionSpec, add_tables, create_revision
from projections.tables import BY_SEX_AND_AGE, Measure, Table
from projections.tasks import decompose_revision
from tests.support.cohorts import AGES, REPLACEMENT, history, life_expectancies, tables_of, without

pytestmark = [pytest.mark.django_db, pytest.mark.storage]

MADE = history(fertility=0.8 * REPLACEMENT, migrants=10.0)
TABLES = tables_of(MADE)
LIFE_TABLES = {measure: TABLES[measure] for measure in MX}


@pytest.fixture
def with_jobs(django_capture_on_commit_callbacks):
    return lambda: django_capture_on_commit_callbacks(execute=True)


def load(tables):
    spec = RevisionSpec("made", base_year=2022)
    return create_revision(spec=spec, figures={"RS": tables}, actor="test")


def add(revision, tables):
    add_tables(revision=revision, figures={"RS": tables}, actor="test")


def shown(**years):
    return drivers_of(load_catalog(), PLACES["RS"], Years(**years), "made").to_json()


def test_the_job_runs_when_the_tables_become_complete_and_again_when_they_improve(with_jobs):
    with with_jobs():
        revision = load(without(TABLES, *MX))
    assert not revision.decompositions.exists()
    with with_jobs():
        add(revision, life_expectancies(MADE))
    assert revision.decompositions.get().life_tables == shown()["life_tables"] == "derived"
    with with_jobs():
        add(revision, LIFE_TABLES)
    assert revision.decompositions.get().life_tables == shown()["life_tables"] == "loaded"


def test_new_tables_count_at_once_even_if_their_job_is_lost(with_jobs):
    with with_jobs():
        revision = load(without(TABLES, *MX) | life_expectancies(MADE))
    add(revision, LIFE_TABLES)
    assert shown()["life_tables"] == "loaded"


def test_a_second_delivery_changes_nothing(with_jobs):
    with with_jobs():
        revision = load(TABLES)
    before = (revision.decompositions.get().pk, current_generation())
    decompose_revision(revision.pk)
    assert (revision.decompositions.get().pk, current_generation()) == before


def test_the_answer_is_the_same_before_and_after_the_job():
    revision = load(TABLES)
    before = (shown(), shown(base=2030, end=2040))
    assert (before[0]["base_year"], revision.decompositions.count()) == (2022, 0)
    decompose_revision(revision.pk)
    assert revision.decompositions.count() == 1
    assert (shown(), shown(base=2030, end=2040)) == before


def test_a_slow_job_does_not_undo_a_later_one(monkeypatch):
    revision = load(without(TABLES, *MX) | life_expectancies(MADE))

    def overtaken():
        monkeypatch.undo()
        add(revision, LIFE_TABLES)
        decompose_revision(revision.pk)

    monkeypatch.setattr(services, "publish", overtaken)
    decompose_revision(revision.pk)
    assert revision.decompositions.get().life_tables == "loaded"


def test_a_job_for_a_deleted_revision_does_nothing():
    before = StoredDecomposition.objects.count()
    decompose_revision(987_654)
    assert StoredDecomposition.objects.count() == before


def test_the_admin_asks_for_single_ages_while_it_has_only_groups():
    def lacking():
        additions = additions_to(load_catalog().revision("made"))
        with translation.override("en"):
            return [str(addition.file) for addition, present in additions if not present]

    groups = {
        m: Table(MADE.years, np.add.reduceat(TABLES[m].values, AGES[::5], axis=1), AGES[::5])
        for m in BY_SEX_AND_AGE
    }
    revision = load(TABLES | groups)
    assert any("Single ages (tab1_idade_simples)" in file for file in lacking())
    add(revision, {measure: TABLES[measure] for measure in BY_SEX_AND_AGE})
    assert not any("Single ages" in file for file in lacking())


def test_portugals_scenarios_are_replicated_with_no_residual(catalog):
    scenarios = [slug for slug in catalog.revisions if slug.startswith("ine-2003-")]
    assert len(scenarios) == 7
    for slug in scenarios:
        found = drivers_of(catalog, PLACES["PT"], Years(), slug).summary()
        totals = catalog.revision(slug).annual["PT"][Measure.POPULATION].by_year()
        assert found["end_population"] == round(totals[2050])
        assert abs(found["residual"]) < 0.001
        closed = slug.removeprefix("ine-2003-") in ("base-no-migration", "ageing", "low")
        assert abs(found["migration"]) < 0.001 if closed else found["migration"] > 5
