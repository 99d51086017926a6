from argparse import ArgumentParser
from typing import Any

from popclock.api.downloads import translator
from popclock.features.table.output import TableCommand
from projections.catalog import load_catalog
from projections.table.figures import figures_for
from projections.table.options import partly_loaded, read_options
from projections.table.rows import to_sheet


class Command(TableCommand):
    help = "Write the population of any places on 1 July, by year, sex and age."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("places", nargs="*", metavar="PLACE", help="a code or a name")
        add("--within", action="append", metavar="PLACE", help="its towns, or its countries")
        add("--from", dest="first", type=int, metavar="YEAR", help="default: this year")
        add("--to", dest="last", type=int, metavar="YEAR", help="default: this year")
        add("--by", action="append", metavar="sex,age", help="either or both")
        add("--ages", action="append", metavar="0-3,4-5,15+", help="default: five years wide")
        add("--sum", dest="summed", action="store_true", help="add the places up into one")
        super().add_arguments(parser)

    def handle(self, *args: Any, **given: Any) -> None:
        file_format, catalog = self.file_format(given), load_catalog()
        names = ("places", "within", "first", "last", "by", "ages", "summed", "revision")
        options = read_options(catalog, **{name: given[name] for name in names})
        self.check_fits(options.rows, file_format)
        figures = figures_for(catalog, options)
        for place in partly_loaded(catalog, options):
            self.stderr.write(f"Warning: only some municipalities of {place.label} have a clock.")
        sheet = to_sheet(figures, given["lang"], translator(given["lang"]))
        self.write(
            sheet, options.rows, file_format, given, clocks=options.clocks, sources=figures.sources
        )
