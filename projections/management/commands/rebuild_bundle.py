from argparse import ArgumentParser
from collections.abc import Callable
from pathlib import Path
from typing import Any

from projections.clocks.shares import on_curves
from projections.data import DATA
from projections.datasets.kinds import ignore_progress
from projections.geography import BRAZILIAN_PLACES
from projections.management.base import ProductCommand
from projections.messages import Refusal
from projections.methods.fitting import fit_places
from projections.methods.months import customary_basis
from projections.readers.source import Source
from projections.revisions import bundle as revisions
from projections.revisions.reading.files import read_revision
from projections.scenarios import bundled, inference
from projections.sheets import save
from projections.tables import Figures
from projections.towns.fit import bundle
from projections.towns.fit.fitting import Plan, fit_shares
from projections.towns.fit.reading import read_municipal
from projections.world.edition import UN_2024
from projections.world.un_files import read_un_files

Texts = dict[Path, str]  # by each file's path in the package


def _revisions(folder: Path) -> Texts:
    return {each.path: _fits(each, _figures(folder, each)) for each in revisions.REVISIONS}


def _world(folder: Path) -> Texts:
    tables = read_un_files([_find(folder, UN_2024.workbook)], ignore_progress)
    return {UN_2024.path: _fits(UN_2024, tables.figures)}


def _municipalities(folder: Path) -> Texts:
    curves = bundle.fit_curves(_figures(folder, revisions.IBGE_2024))
    sources = [_find(folder, name) for name in bundle.FILES]
    counts = read_municipal([*sources, Source.from_path(bundle.FOLDER / bundle.PARENTS)])
    fitted = fit_shares(counts, Plan(lambda uf, year: on_curves(curves, uf, year), bundle.YEARS))
    return {
        bundle.FOLDER / bundle.CURVES: bundle.dump_curves(curves),
        bundle.FOLDER / bundle.COEFFICIENTS: bundle.dump_coefficients(fitted.ufs, curves),
    }


def _portugal(folder: Path) -> Texts:
    texts = inference.rebuild(inference.read_folder(folder))
    return {bundled.FOLDER / name: text for name, text in texts.items()}


PARTS: dict[str, Callable[[Path], Texts]] = {
    "revisions": _revisions,
    "municipalities": _municipalities,
    "portugal": _portugal,
    "world": _world,
}


def _fits(revision: revisions.BundledRevision, figures: Figures) -> str:
    basis = customary_basis(revision.scope)
    return revisions.dump_fits(fit_places(figures, revision.window, basis))


def _figures(folder: Path, revision: revisions.BundledRevision) -> Figures:
    figures = read_revision([_find(folder, revision.workbook)]).figures
    return {place.code: figures[place.code] for place in BRAZILIAN_PLACES}


def _find(folder: Path, name: str) -> Source:
    path = next(folder.rglob(name), None)
    if path is None:
        raise Refusal("{folder} does not hold {file}.", folder=str(folder), file=name)
    return Source.from_path(path)


class Command(ProductCommand):
    help = "Fit the bundled parameters again from the publishers' files."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, help="holds the files, at any depth")
        parser.add_argument("--only", choices=list(PARTS), help="default: all of them")
        parser.add_argument("--out", type=Path, help="a folder to write to instead of the package")

    def handle(
        self, *args: Any, folder: Path, only: str | None, out: Path | None, **options: Any
    ) -> None:
        parts = [PARTS[only]] if only else PARTS.values()
        texts = {path: text for part in parts for path, text in part(folder).items()}
        for path, text in texts.items():
            target = (out or DATA) / path.relative_to(DATA)
            target.parent.mkdir(parents=True, exist_ok=True)
            save(target, text.encode())
            self.stdout.write(f"Wrote {target}")
