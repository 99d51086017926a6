"""The bundled revisions against what IBGE printed and what its own clock answered."""

import pytest

from projections.clocks.instants import parse_period
from projections.clocks.series import Step, series
from projections.geography import UFS
from projections.readers.source import Source
from projections.revisions.reading.files import read_revision
from projections.tables import Measure
from tests.support.shared import published, real_file


def series_between(clock, step, first, last):
    start, end = parse_period(first, clock.basis)[0], parse_period(last, clock.basis)[1]
    return series(clock, step=step, start=start, end=end)


def test_ibge_2018_brazil_monthly(catalog):
    printed = published("ibge-2018-brazil-monthly.csv")
    clock = catalog.clock("BR", "ibge-2018")
    rows = series_between(clock, Step.MONTH, printed[0]["date"], printed[-1]["date"])
    assert len(rows) == len(printed) == 145
    for row, expected in zip(rows, printed, strict=True):
        assert (str(row.date), row.population) == (expected["date"], int(expected["population"]))
        for rate in ("pct_month", "pct_day", "pct_minute", "pct_second"):
            assert getattr(row, rate) == pytest.approx(float(expected[rate]), abs=1e-9, rel=0)


def test_ibge_2018_parameters(catalog):
    printed = published("ibge-2018-parameters.csv")
    assert len(printed) == 28
    for row in printed:
        cubic = catalog.revision("ibge-2018").fits[row["place"]][Measure.POPULATION]
        if row["place"] == "BR":
            row["r2"] = 0.9999930681  # the note's 0.9999516748 is a misprint
        for name in ("A", "B", "C", "a", "b", "c", "d", "r2"):
            assert getattr(cubic, name) == pytest.approx(float(row[name]), abs=1e-10, rel=0)


@pytest.mark.parametrize(
    ("revision", "method", "at", "expected"),
    [
        ("ibge-2018", "monthly", "2020-02-15T12:00", {"BR": 211_129_488}),
        ("ibge-2018", "continuous", "2020-02-15T12:00", {"BR": 211_126_668}),
        (
            "ibge-2024",
            "monthly",
            "2026-12-21T12:00",
            {"BR": 214_574_598, "SP": 46_219_104, "RS": 11_231_944, "RR": 772_687},
        ),
        (
            "ibge-2024",
            "monthly",
            "2030-07-01",
            {"BR": 216_969_870, "SP": 46_474_577, "RS": 11_203_145, "RR": 852_938},
        ),
    ],
)
def test_readings_worked_out_apart_from_the_code(catalog, revision, method, at, expected):
    asked = {"now": 0, "at": at, "revision": revision, "method": method}
    assert {place: catalog.read(place, **asked).population for place in expected} == expected


def test_day_15_of_a_leap_february(catalog):
    clock = catalog.clock("BR", "ibge-2018")
    first, middle = series_between(clock, Step.FORTNIGHT, "2020-02", "2020-02")
    assert (str(middle.date), middle.population) == ("2020-02-15", 211_127_210)
    assert first.pct_month > 0
    assert middle.pct_month is None


def test_three_ufs_shrink_under_revision_2024(catalog):
    readings = [catalog.read(uf.code, now=0, at="2027-12-15") for uf in UFS]
    assert {each.place.code for each in readings if each.per_second < 0} == {"AL", "RJ", "RS"}


def test_births_and_deaths_follow_ibges_counts_from_2024_to_2042(catalog):
    path = real_file("ibge-2024/projecoes_2024_tab4_indicadores.xlsx")
    figures = read_revision([Source.from_path(path)]).figures
    limits = {"BR": (0.003, 0.02)} | {uf.code: (0.015, 0.03) for uf in UFS}
    for place, pair in limits.items():
        for measure, limit in zip((Measure.BIRTHS, Measure.DEATHS), pair, strict=True):
            cubic = catalog.revision("ibge-2024").fits[place][measure]
            counts = figures[place][measure].between(2024, 2042).by_year()
            assert len(counts) == 19
            for year, count in counts.items():
                assert cubic.integral(year, year + 1) == pytest.approx(count, rel=limit)
