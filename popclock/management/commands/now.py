import time
from argparse import ArgumentParser
from typing import Any

from projections.catalog import official_of, read_once, reading_json
from projections.clocks.instants import format_instant
from projections.management.base import ProductCommand


class Command(ProductCommand):
    help = "Print a place's population, now or at any covered instant."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("place", nargs="+", help="a name or a code, such as SP, IND or world")
        parser.add_argument("--at", help="ISO 8601 or dd/mm/yyyy [hh:mm[:ss]]")
        parser.add_argument("--revision", help="default: the active one")
        parser.add_argument("--method", help="monthly, continuous or anchored")
        parser.add_argument("--json", action="store_true", help="print the reading as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        catalog, reading = read_once(
            " ".join(options["place"]),  # a name needs no quotes
            now=int(time.time()),
            at=options["at"],
            revision=options["revision"],
            method=options["method"],
        )
        if options["json"]:
            self.print_json(reading_json(catalog, reading))
            return
        at = format_instant(reading.at, reading.basis)
        self.stdout.write(
            f"{reading.place.label}: {reading.population:,} at {at} "
            f"({reading.revision}, {reading.method})"
        )
        if figure := official_of(catalog, reading):
            self.stdout.write(
                f"Official figure of that day: {figure.population:,} ({figure.credit})"
            )
