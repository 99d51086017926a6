import hashlib
import re

import pytest
import time_machine

from projections.catalog import load_catalog
from projections.datasets.activation import roll_back
from projections.datasets.loading import load, prepare_load, store_load
from projections.messages import Refusal, Rejected
from projections.models import Revision
from projections.readers.source import Source
from projections.revisions.selectors import figures_of
from projections.revisions.services import remove_tables
from projections.tables import Measure
from tests.support.revisions import (
    active_slug,
    clock_bytes,
    job_for,
    last_action,
    loaded,
    plain_table,
    population,
    row_counts,
)
from tests.support.shared import published

pytestmark = pytest.mark.django_db


def note_2019(years=range(2010, 2031), changes=None):
    """Brazil's figures as IBGE's note prints them, from which the bundled cubic was not fitted."""
    figures = {}
    for row in published("ibge-2018-brazil-annual.csv"):
        year, projected, *_ = row.values()
        figures[int(year)] = int(projected)
    rows = [f"BR,{year},{figures[year] + (changes or {}).get(year, 0)}" for year in years]
    return Source("note.csv", "\n".join(["place,year,population", *rows]).encode())


def refusal_of(job):
    before = row_counts()
    with pytest.raises(Refusal) as refused:
        load(job=job)
    assert row_counts() == before
    return str(refused.value)


def test_a_load_makes_a_public_revision_that_is_not_active():
    loaded(window=[2020, 2040])
    reading = load_catalog().read("RR", now=0, at="2050-07-01", revision="new")
    assert (reading.population, reading.method) == (population("RR", 2050), "anchored")
    assert active_slug() == "ibge-2024"
    assert last_action() == ("ana", "loaded", "new")


def test_a_draft_is_not_public():
    loaded(draft=True)
    assert "new" not in load_catalog().revisions


def test_the_original_file_is_kept_with_its_checksum():
    source = plain_table()
    file = loaded(source).uploads.get().files.get()
    assert file.to_source() == source
    assert file.original_id == hashlib.sha256(source.content).hexdigest()


def test_loading_the_same_file_again_changes_only_the_list_of_uploads():
    loaded()
    before, generation = row_counts(but=["Upload", "SourceFile"]), load_catalog().generation
    assert load(job=job_for()).report["outcome"] == "unchanged"
    assert row_counts(but=["Upload", "SourceFile"]) == before
    assert load_catalog().generation == generation


def test_more_years_extend_a_revision_and_leave_its_clock():
    loaded(plain_table(range(2015, 2041)), window=[2020, 2040])
    before = clock_bytes("new")
    loaded(plain_table(range(2035, 2061)))
    assert clock_bytes("new") == before
    assert figures_of("new")["SP"][Measure.POPULATION].years.tolist() == list(range(2015, 2061))


def test_figures_that_differ_by_one_person_are_refused_with_their_cell():
    loaded()
    refusal = refusal_of(job_for(plain_table(extra=1)))
    assert "do not agree with new" in refusal
    assert re.search(r"table.csv, C\d+: .* And 1 more like it", refusal)


def test_the_figures_of_a_bundled_revision_are_known_by_its_parameters():
    before = clock_bytes("ibge-2018")
    loaded(note_2019(), name="ibge-2018")
    assert clock_bytes("ibge-2018") == before
    assert last_action() == ("ana", "extended", "ibge-2018")


def test_one_wrong_person_in_a_whole_window_gives_another_curve():
    job = job_for(note_2019(changes={2020: 1}), name="ibge-2018")
    assert "gives another curve" in refusal_of(job)


def test_part_of_a_window_must_lie_within_the_largest_residual():
    # The note's cubic misses its figures by 43,843 at most, in 2030.
    wrong = note_2019(range(2028, 2031), changes={2030: 2})
    assert "the figure for 2030" in refusal_of(job_for(wrong, name="ibge-2018"))
    upload = load(job=job_for(note_2019(range(2028, 2031)), name="ibge-2018"))
    assert upload.report["outcome"] == "extended"


def test_years_outside_a_bundled_window_cannot_be_told_to_agree():
    job = job_for(note_2019(range(2010, 2020)), name="ibge-2024")
    assert "no year within 2022-2042" in refusal_of(job)


def test_tables_that_meet_nothing_stored_are_added_with_a_warning():
    loaded(plain_table(places=["SP"]))
    upload = load(job=job_for(plain_table(places=["RR"])))
    assert "could be compared" in upload.to_findings()[-1].render()
    assert set(load_catalog().revision("new").tracks) == {"SP", "RR"}


def test_more_years_may_not_bend_a_published_anchored_clock():
    loaded(plain_table(range(2015, 2041)), method="anchored")
    assert "would move the clock" in refusal_of(job_for())


@pytest.mark.parametrize("options", [{"window": [2021, 2040]}, {"method": "continuous"}])
def test_adding_tables_cannot_change_how_the_clock_is_made(options):
    loaded(window=[2020, 2040], method="monthly")
    assert "cannot change them" in refusal_of(job_for(**options))


def test_another_countrys_tables_are_refused():
    assert "another country" in refusal_of(job_for(name="ine-2003-base"))


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        (job_for(plain_table(range(2020, 2024))), "at least 5 years"),
        (job_for(window=[2000, 2020]), "reaches past the figures"),
        (job_for(method="hourly"), "hourly"),
        (job_for(name="Not a name"), "cannot be a name"),
        (job_for(Source("empty.csv", b"")), "empty.csv"),
    ],
)
def test_a_refusal_names_its_cause(job, cause):
    assert cause in refusal_of(job)


def test_a_rival_load_that_finishes_first_is_checked_against():
    job = job_for(plain_table(extra=1))
    prepared = prepare_load(job)
    loaded()
    with pytest.raises(Rejected, match="do not agree"):
        store_load(job=job, prepared=prepared)


def test_a_bundled_revision_can_go_back_to_its_parameters_and_that_can_be_undone():
    clock = clock_bytes("ibge-2018")
    revision = loaded(note_2019(), name="ibge-2018")
    remove_tables(revision=revision, actor="bia")
    assert (figures_of("ibge-2018"), clock_bytes("ibge-2018")) == ({}, clock)
    assert not revision.uploads.exists()
    assert not revision.series.filter(method="anchored").exists()
    roll_back(dataset=revision, actor="bia")
    assert (list(figures_of("ibge-2018")), revision.uploads.count()) == (["BR"], 1)


def test_a_loaded_revision_keeps_the_tables_that_it_was_fitted_to():
    with pytest.raises(Refusal, match="no tables that can be removed"):
        remove_tables(revision=loaded(), actor="bia")
    assert Revision.objects.get(slug="new").tables.exists()


def test_a_table_of_every_fifth_year_gets_a_window_with_five_of_them(db):
    with time_machine.travel("2026-12-21"):
        revision = loaded(plain_table(years=range(2000, 2051, 5)))
    assert (revision.first_year, revision.last_year) == (2015, 2035)
