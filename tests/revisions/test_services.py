import numpy as np
import pytest

from projections.catalog import load_catalog
from projections.clocks.series import series
from projections.datasets.columns import pack, unpack
from projections.messages import Refusal
from projections.models import Dataset, Revision, Series
from projections.tables import Measure, Table
from projections.tasks import compute_series
from tests.support.invented import YEARS, invented_revision
from tests.support.shared import published

pytestmark = [pytest.mark.django_db, pytest.mark.storage]


def test_the_stored_series_and_rates_are_ibge_2018_brazil_monthly():
    stored = Series.objects.get(revision__slug="ibge-2018", place="BR", method="monthly")
    printed = published("ibge-2018-brazil-monthly.csv")
    assert np.round(unpack(stored.populations)[-145:]).tolist() == [
        int(row["population"]) for row in printed
    ]
    rates = [[float(value) for value in list(row.values())[2:]] for row in printed]
    np.testing.assert_allclose(unpack(stored.rates, 4)[-145:], rates, rtol=0, atol=1e-9)


def test_the_task_computes_a_pending_revision_once():
    revision = invented_revision()
    revision.series.all().delete()
    Revision.objects.filter(pk=revision.pk).update(state=Dataset.State.PENDING)
    assert "invented" not in load_catalog().revisions
    compute_series.delay(revision.pk)
    first = list(revision.series.values_list("pk", flat=True))
    compute_series.delay(revision.pk)
    assert list(revision.series.values_list("pk", flat=True)) == first
    assert load_catalog().read("AP", now=0, at="2030", revision="invented").population == 973_000


def test_a_curve_that_reaches_zero_is_refused_and_nothing_is_stored():
    crash = Table(YEARS, np.where(YEARS < 2023, 1_000_000.0, 1.0))
    with pytest.raises(Refusal, match=r"AC: .*zero"):
        invented_revision(figures={"AC": {Measure.POPULATION: crash}})
    assert not Revision.objects.filter(slug="invented").exists()


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ({"slug": "ibge-2024"}, "already a revision"),
        ({"slug": "Not a slug"}, "cannot be a name"),
        ({"window": (2020, 2023)}, "at least 5 years"),
        ({"window": (2040, 2060)}, "cover 2010-2050"),
    ],
)
def test_a_bad_name_or_window_is_refused(spec, cause):
    with pytest.raises(Refusal, match=cause):
        invented_revision(**spec)


def test_the_series_that_is_served_is_the_stored_one(db):
    row = Series.objects.get(revision__slug="ibge-2024", place="RR", method="monthly")
    row.populations = pack(np.full_like(unpack(row.populations), 123))
    row.rates = pack(np.full_like(unpack(row.rates, 4), 0.5))
    row.save()
    served = series(load_catalog().clock("RR"))
    assert {each.population for each in served} == {123}
    assert {each.pct_second for each in served[1:]} == {0.5}
