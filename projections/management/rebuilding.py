"""The bundled parameters, fitted again from a folder of the publishers' files."""

from collections.abc import Callable
from pathlib import Path

from projections.clocks.state_totals import on_curves
from projections.geography import BRAZIL, BRAZILIAN_PLACES
from projections.messages import Refusal
from projections.methods.fitting import fit_places
from projections.municipalities import bundle as municipal
from projections.municipalities.fitting import Plan, fit_shares
from projections.municipalities.reading import read_municipal
from projections.readers.source import Source
from projections.revisions import bundle as revisions
from projections.revisions.reading.files import read_revision
from projections.scenarios import bundled as scenarios
from projections.scenarios import rebuilding as portugal
from projections.tables import Figures

Texts = dict[Path, str]  # by each file's path in the package


def _revisions(folder: Path) -> Texts:
    return {
        each.path: revisions.dump_fits(fit_places(_figures(folder, each), each.window, BRAZIL))
        for each in revisions.REVISIONS
    }


def _municipalities(folder: Path) -> Texts:
    curves = municipal.fit_curves(_figures(folder, revisions.IBGE_2024))
    sources = [_find(folder, name) for name in municipal.FILES]
    counts = read_municipal([*sources, Source.from_path(municipal.FOLDER / municipal.PARENTS)])
    fitted = fit_shares(counts, Plan(lambda uf, year: on_curves(curves, uf, year), municipal.YEARS))
    return {
        municipal.FOLDER / municipal.CURVES: municipal.dump_curves(curves),
        municipal.FOLDER / municipal.COEFFICIENTS: municipal.dump_coefficients(fitted.ufs, curves),
    }


def _portugal(folder: Path) -> Texts:
    texts = portugal.rebuild(portugal.read_folder(folder))
    return {scenarios.FOLDER / name: text for name, text in texts.items()}


PARTS: dict[str, Callable[[Path], Texts]] = {
    "revisions": _revisions,
    "municipalities": _municipalities,
    "portugal": _portugal,
}


def _figures(folder: Path, revision: revisions.BundledRevision) -> Figures:
    figures = read_revision([_find(folder, revision.workbook)]).figures
    return {place.code: figures[place.code] for place in BRAZILIAN_PLACES}


def _find(folder: Path, name: str) -> Source:
    path = next(folder.rglob(name), None)
    if path is None:
        raise Refusal("{folder} does not hold {file}.", folder=str(folder), file=name)
    return Source.from_path(path)
