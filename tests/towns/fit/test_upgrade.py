"""What becomes of the fits that earlier formats stored. tests/promises opens whole databases."""

from importlib import import_module

import numpy as np
import pytest

from projections.catalog import load_catalog
from projections.clocks.official import official_figures
from projections.datasets.columns import pack
from projections.models import MunicipalShares
from projections.revisions.services import RevisionSpec, create_revision
from projections.tables import Measure, Table
from tests.support.municipal import FIRST, LAST, load_municipal, roraima

pytestmark = pytest.mark.django_db

convert_row = import_module("projections.migrations.0004_official_figures").convert_row
CENSUS = "Censo Demográfico 2022: POPULAÇÃO 2010 RECENSEADA E POPULAÇÃO 2010 COMPATIBILIZADA"
ESTIMATES = (
    "ESTIMATIVAS DA POPULAÇÃO RESIDENTE NOS MUNICÍPIOS COM DATA DE REFERÊNCIA EM 1º DE JULHO"
)


def upgrade(years=None, **stored):
    """Load Roraima, put fields of an earlier format in its row, and convert that."""
    row = MunicipalShares.objects.get(fit=load_municipal(roraima()).dataset, uf="RR")
    vars(row).update(first_year=2010, last_year=2024, first_total=448_000, last_total=628_000)
    vars(row).update(stored)
    convert_row(row, [], years)
    row.save()
    return row.to_shares()


def upgrade_the_first_format(**stored):
    shares = pack(np.column_stack([np.divide(FIRST, 448_000), np.divide(LAST, 628_000)]))
    fields = {"knots": [], "published": [], "figures": b"", "sources": [CENSUS, ESTIMATES]}
    return upgrade(shares=shares, **fields, **stored)


@pytest.mark.parametrize("raw", [False, True])
def test_a_fit_of_the_first_format_gets_the_new_rule_unless_it_is_raw(raw):
    years = np.arange(2010, 2041)
    people = np.interp(years, [2010, 2024, 2030, 2040], [448_000, 628_000, 550_000, 420_000])
    figures = {"RR": {Measure.POPULATION: Table(years, people)}}
    create_revision(spec=RevisionSpec("turns", window=(2010, 2040)), figures=figures, actor="test")
    upgrade_the_first_format(raw=raw)
    reading = load_catalog().read(
        "1400100", now=0, at="2030-07-01", revision="turns", method="anchored"
    )
    # Plain: 400,000 − 78,000 × 200 / 180. Otherwise its share of 550,000, and a tenth of its drift.
    drift = (400 / 628 - 200 / 448) * 448_000 / 14 * 6 / 10
    expected = 313_333 if raw else 550_000 * 400 / 628 + drift
    assert reading.population == pytest.approx(expected, rel=1e-4)


def test_a_fit_of_the_first_format_shows_its_figures_and_takes_another_year():
    upgrade_the_first_format()
    catalog = load_catalog()
    figures = official_figures(catalog, catalog.places["1400100"])
    assert [(each.population, each.credit) for each in figures] == [
        (200_000, "IBGE, Censo Demográfico 2010"),
        (400_000, "IBGE, Estimativas da População 2024"),
    ]
    load_municipal(roraima(years=[2025], columns=[[410_000, 19_000, *[16_300] * 13]]))
    assert load_catalog().municipalities.ufs["RR"].knots == (2010, 2024, 2025)


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("towns.csv", ("other", "")),
        ("Série populacional do instituto estadual", ("other", "")),
        ("Prévia da população, com base no Censo Demográfico", ("other", "")),
        ("Projeção dos municípios", ("projection", "")),
        ("Tabela 202 - População residente, por sexo e situação do domicílio", ("census", "IBGE")),
        ("População residente", ("census", "IBGE")),
        ("População residente estimada", ("estimate", "IBGE")),
    ],
)
def test_a_kind_that_was_guessed_from_the_year_is_read_from_the_title(title, expected):
    fields = {"kind": "census", "source": title, "file": "f", "restated": False, "official": True}
    shares = upgrade(published=[fields | {"year": year, "total": None} for year in (2010, 2024)])
    assert (shares.published[0].kind, shares.published[0].publisher) == expected


def test_years_that_an_operator_chose_stay_the_only_knots():
    assert upgrade_the_first_format(years=[2010, 2024]).fixed_knots
    assert not upgrade_the_first_format().fixed_knots
