from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from projections.catalog import load_catalog
from projections.clocks.catalog import Catalog
from projections.clocks.revision import LoadedRevision
from projections.drivers.report import METHOD, Drivers, Years, span_sheet, years_sheet
from projections.drivers.selectors import best_replicated
from projections.drivers.services import store_missing_decompositions
from projections.geography import HOME, PLACES, Place
from projections.management.base import ProductCommand, check_out, write_out
from projections.messages import Uncovered
from projections.methods.decomposition import Effect
from projections.sheets import about


class Command(ProductCommand):
    help = "Split population change into fertility, age structure, mortality and migration."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("places", nargs="*", metavar="PLACE", help="default: all")
        parser.add_argument("--revision", help="default: the active one")
        parser.add_argument("--base-year", type=int, metavar="YEAR", help="default: the revision's")
        parser.add_argument("--end-year", type=int, metavar="YEAR", help="default: the last")
        parser.add_argument("--yearly", action="store_true", help="give each year's effects")
        parser.add_argument("--people", action="store_true", help="print people, not percent")
        parser.add_argument("--json", action="store_true")
        parser.add_argument("--out", type=Path, metavar="FILE", help="write .csv or .xlsx")

    def handle(self, *args: Any, out: Path | None, yearly: bool, **options: Any) -> None:
        check_out(out)
        catalog, years = load_catalog(), Years(options["base_year"], options["end_year"])
        places = [catalog.places.find(text) for text in options["places"]]
        found = self._decompose(catalog, places, options["revision"], years)
        if out:
            span, by_year = span_sheet(found), years_sheet(found)
            names = (f"{each.place.label}, {each.place.code}" for each in found)
            cited = f"{METHOD.publisher}, {METHOD.title}"
            origin = about(names, (each.revision for each in found), [cited])
            write_out(out, by_year if yearly else span, span, by_year, origin)
            self.stderr.write(f"Wrote {out}", style_func=str)
        if options["json"]:
            self.print_json([each.to_json() if yearly else each.summary() for each in found])
        elif not out:
            self._print(found, yearly=yearly, unit="people" if options["people"] else "percent")

    def _decompose(
        self, catalog: Catalog, places: list[Place], slug: str | None, years: Years
    ) -> list[Drivers]:
        named = catalog.revision(slug) if slug else None
        wanted = places or _all_places(named)
        store_missing_decompositions(named=named, countries={place.scope for place in wanted})
        found, refusals = [], []
        for place in wanted:
            try:
                found.append(best_replicated(catalog, place, slug).drivers(years))
            except Uncovered as error:
                refusals.append(error)
        if refusals and (places or not found):
            raise refusals[0]
        for refusal in refusals:
            self.stderr.write(f"Left out: {refusal}", style_func=str)
        return found

    def _print(self, found: list[Drivers], *, yearly: bool, unit: str) -> None:
        console = Console(markup=False, highlight=False, width=120)
        groups: dict[str, list[Drivers]] = {}
        for each in found:
            scale = "people" if unit == "people" else f"percent of the {each.base_year} population"
            title = f"{each.revision}, {each.base_year} to {each.end_year}, in {scale}"
            groups.setdefault(title, []).append(each)
        with console.capture() as captured:
            for title, group in groups.items():
                console.print(title)
                console.print(_table(group, yearly=yearly, unit=unit))
        lines = [line.rstrip() for line in captured.get().splitlines()]
        self.stdout.write("\n".join(lines))
        for note in dict.fromkeys(note for each in found for note in each.notes):
            noted = [each.place.code for each in found if note in each.notes]
            where = "" if len(noted) == len(found) else f"{', '.join(noted)}: "
            self.stdout.write(f"{where}{note}")


def _all_places(revision: LoadedRevision | None) -> list[Place]:
    if revision:
        return [place for place in PLACES.values() if place.code in revision.places]
    return list(PLACES[HOME].with_parts())


def _table(found: list[Drivers], *, yearly: bool, unit: str) -> Table:
    names = [effect.value for effect in Effect if any(effect in each.effects for each in found)]
    table = Table("Place", box=box.SIMPLE_HEAD)
    for name in (*names, "total", "year" if yearly else "decline_from"):
        table.add_column(name.replace("_", " ").capitalize(), justify="right")
    style = "+z,.0f" if unit == "people" else "+z.2f" if yearly else "+z.1f"
    for each in found:
        for row in each.years() if yearly else [each.summary()]:
            figures = row["people"] if unit == "people" else row
            cells = [format(figures[name], style) for name in (*names, "total")]
            table.add_row(each.place.name, *cells, str(row.get("year") or each.decline_from or ""))
    return table
