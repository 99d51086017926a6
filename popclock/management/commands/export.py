from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from popclock.features.table.output import TableCommand
from projections.catalog import load_catalog
from projections.clocks.series import Row, Step, columns_between
from projections.methods.clocks import Method
from projections.sheets import Block, Sheet


class Command(TableCommand):
    help = "Write the series of one or more places, with their growth rates."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("places", nargs="+", metavar="PLACE")
        parser.add_argument("--step", choices=[step.value for step in Step], default="month")
        parser.add_argument("--from", dest="start", help="an instant, a month or a year")
        parser.add_argument("--to", dest="end", help="an instant, a month or a year")
        parser.add_argument("--method", help="monthly, continuous or anchored")
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        file_format = self.file_format(options)
        catalog, method = load_catalog(), Method.parse(options["method"])
        clocks = [catalog.clock(place, options["revision"]) for place in options["places"]]
        asked = Step(options["step"]), options["start"], options["end"], method
        # Each different span is tried first, so that a refusal comes before any row.
        spans = {clock.span(method): clock for clock in clocks}
        lengths = {span: len(columns_between(clock, *asked)[0]) for span, clock in spans.items()}
        rows = sum(lengths[clock.span(method)] for clock in clocks)
        self.check_fits(rows, file_format)

        def blocks() -> Iterator[Block]:
            for clock in clocks:
                yield [clock.place.code, *columns_between(clock, *asked)]

        sheet = Sheet("series", ("place", *Row._fields), blocks=blocks())
        self.write(sheet, rows, file_format, options, clocks=clocks)
