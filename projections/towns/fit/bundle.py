"""The bundled parameters: AiBi for a few municipalities, and each UF's long curves."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cache

import numpy as np

from projections.clocks.shares import Area, Curves, FigureKind, Heading, Parent, UfShares, on_curves
from projections.data import DATA, dump_json, read_csv, read_json
from projections.geography import UFS
from projections.methods.cubic import Cubic, fit_cubic
from projections.municipal_codes import CAPITALS, uf_of
from projections.tables import Figures, Measure

FOLDER = DATA / "municipal"
COEFFICIENTS, CURVES, PARENTS = "coefficients.json", "curves.json", "parents.csv"

SLUG = "capitals"
TITLE = "2010, 2024"
YEARS = (2010, 2024)
FILES = ("CD2022_Populacao_2010_Compatibilizada_20231222.xlsx", "POP2024_20241230.xls")
SOURCES = ("IBGE, Censo Demográfico 2010", "IBGE, Estimativas da População 2024")
_KINDS = (FigureKind.CENSUS, FigureKind.ESTIMATE)
PMB = Area(
    "pmb",
    "Periferia Metropolitana de Brasília",
    (
        *("5200258", "5200308", "5205497", "5205513", "5206206", "5208004"),
        *("5212501", "5215231", "5215603", "5217609", "5219753", "5221858"),
    ),
)
# They meet at the censuses. The third is the window of the bundled revision 2024.
_WINDOWS = ((2000, 2010), (2010, 2022), (2022, 2042), (2042, 2070))


def fit_curves(figures: Figures) -> Curves:
    tables = {uf.code: figures[uf.code][Measure.POPULATION] for uf in UFS}
    return {
        uf: [fit_cubic(part.years, part.values) for part in (table.between(*w) for w in _WINDOWS)]
        for uf, table in tables.items()
    }


def dump_curves(curves: Curves) -> str:
    return dump_json({"place": uf, **asdict(cubic)} for uf in curves for cubic in curves[uf])


@cache
def read_curves() -> Curves:
    curves: dict[str, list[Cubic]] = {}
    for row in read_json(FOLDER / CURVES):
        curves.setdefault(row.pop("place"), []).append(Cubic(**row))
    return curves


def dump_coefficients(ufs: Sequence[UfShares], curves: Curves) -> str:
    """Return aᵢ and bᵢ against the curves, as JSON."""
    rows = []
    for shares in ufs:
        fit = shares.fit(_totals(shares.uf, curves))
        rows += [
            {"place": code, "name": name, "a": float(fit.a[index]), "b": float(fit.b[index])}
            for index, (code, name) in enumerate(zip(shares.codes, shares.names, strict=True))
            if code in CAPITALS or code in PMB.members
        ]
    return dump_json(rows)


def read_shares() -> list[UfShares]:
    """Return the bundled fit. Its figures are worked back from aᵢ and bᵢ, and are never shown."""
    rows, parents = read_json(FOLDER / COEFFICIENTS), read_parents()
    ufs = []
    for uf in UFS:
        own = [row for row in rows if uf_of(row["place"]) == uf.code]
        totals = _totals(uf.code, read_curves())
        shares = np.array([[row["a"] + row["b"] / each for each in totals] for row in own])
        headings = zip(YEARS, _KINDS, SOURCES, totals, strict=True)
        ufs.append(
            UfShares(
                uf=uf.code,
                knots=YEARS,
                base=YEARS[0],
                totals=totals,
                codes=tuple(row["place"] for row in own),
                names=tuple(row["name"] for row in own),
                shares=shares,
                origins={},
                sources=SOURCES,
                published=tuple(
                    Heading(year, kind, source, total=total, modelled=True)
                    for year, kind, source, total in headings
                ),
                figures=shares * totals,
                parents=tuple(row for row in parents if uf_of(row.child) == uf.code),
            )
        )
    return ufs


def read_parents(*, cited: bool = False) -> list[Parent]:
    """Return the bundled table of parents, or only its rows that cite a page."""
    return [
        Parent(row["child"], row["parent"], float(row["share"] or 0) or None)
        for row in read_csv(FOLDER / PARENTS)
        if row.get("source") or not cited
    ]


def _totals(uf: str, curves: Curves) -> tuple[float, float]:
    first, last = (on_curves(curves, uf, year) for year in YEARS)
    assert first is not None
    assert last is not None
    return first, last
