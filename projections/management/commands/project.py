from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils import timezone
from rich import box
from rich.console import Console
from rich.table import Table

from projections import scenarios
from projections.catalog import load_catalog
from projections.drivers.services import scenario_of
from projections.geography import Place
from projections.management.base import check_out, write_out
from projections.management.loading import LoadingCommand
from projections.messages import Refusal
from projections.scenarios import Scenario, report
from projections.scenarios.loading import locate
from projections.scenarios.services import save_scenario, size_warnings
from projections.sheets import about

_COLUMNS = {  # of the summary, with each one's heading and format
    "year": ("Year", "d"),
    "population": ("Population", ","),
    "births": ("Births", ","),
    "deaths": ("Deaths", ","),
    "net_migration": ("Migration", ","),
    "total_fertility": ("TFR", ".2f"),
    "male_life_expectancy": ("e0 M", ".1f"),
    "female_life_expectancy": ("e0 F", ".1f"),
    "share_65_plus": ("65+ %", ".1f"),
}


class Command(LoadingCommand):
    help = "Run a cohort-component projection from a bundled scenario or a TOML file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        names = ", ".join(scenarios.BUNDLED)
        parser.add_argument("scenario", help=f"a TOML file, or one of: {names}")
        output = parser.add_mutually_exclusive_group()
        output.add_argument("--json", action="store_true", help="print every year as JSON")
        output.add_argument("--show", action="store_true", help="print the TOML instead of running")
        parser.add_argument("--out", type=Path, help="write the results to a .csv or .xlsx file")
        parser.add_argument(
            "--ages", action="store_true", help="fill the CSV with ages instead of indicators"
        )
        parser.add_argument("--name", help="save the result as a revision of this name")

    def handle(self, *args: Any, scenario: str, out: Path | None, **options: Any) -> None:
        name = options["name"]
        if options["show"]:
            if out or name is not None:
                raise Refusal("--show runs nothing, so it takes neither --out nor --name.")
            self.stdout.write(locate(scenario).read_text(encoding="utf-8", errors="replace"))
            return
        check_out(out)
        if options["ages"] and not out:
            raise Refusal("--ages needs --out.")

        outcome = scenarios.load(scenario, revisions=_scenario_of).run()
        self.print_warnings(size_warnings(outcome))
        with transaction.atomic():  # a refused name writes no file, and the reverse
            if name is not None:
                save_scenario(outcome=outcome, slug=name, actor=self.actor)
            if out:
                indicators, ages = report.indicators_sheet(outcome), report.ages_sheet(outcome)
                made, place = outcome.scenario, outcome.scenario.timeline.place
                files = (source.name for source in made.sources)
                origin = about([place.label] if place else [], [made.title], files)
                write_out(out, ages if options["ages"] else indicators, indicators, ages, origin)
        if options["json"]:
            self.print_json(report.to_json(outcome) | {"revision": name})
            return
        self._summarise(outcome)
        if out:
            self.stdout.write(f"Wrote {out}")
        if name is not None and (place := outcome.scenario.timeline.place):
            first, last = outcome.years[[0, -1]]
            at = "" if first < timezone.now().year < last else f" --at {first + 1}-07-01"
            command = f"popclock now {place.code} --revision {name}{at}"
            self.stdout.write(f"Saved. Read it with: {command}")

    def _summarise(self, outcome: scenarios.Outcome) -> None:
        scenario, rows = outcome.scenario, report.yearly_rows(outcome)
        place, first, last = scenario.timeline.place, rows[0], rows[-1]
        table = Table(box=box.SIMPLE_HEAD, collapse_padding=True, pad_edge=False, show_edge=False)
        for heading, _ in _COLUMNS.values():
            table.add_column(heading, justify="right", no_wrap=True)
        every = 1 if len(rows) <= 12 else 5 if len(rows) <= 80 else 25
        for year, row in zip(outcome.totals, rows, strict=True):
            if year % every == 0 or row in (first, last):
                cells = ((row[key], style) for key, (_, style) in _COLUMNS.items())
                table.add_row(*("" if v is None else format(v, style) for v, style in cells))
        console = Console(width=140, markup=False)
        with console.capture() as text:
            console.print(table)
        peak = report.peak_year(outcome)
        self.stdout.write(f"{place.name}: {scenario.title}" if place else scenario.title)
        self.stdout.write(f"\n{text.get()}\nLargest in {peak}: {outcome.totals[peak]:,}")


def _scenario_of(revision: str, place: Place) -> Scenario:
    return scenario_of(load_catalog().revision(revision), place)
