from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from projections import sheets
from projections.datasets.kinds import Job
from projections.datasets.loading import check_name_is_free, check_slug
from projections.management.base import check_out, write_out
from projections.management.loading import LoadingCommand
from projections.messages import Refusal, Rejected
from projections.readers.source import Source
from projections.school_age.models import SchoolAgeSet
from projections.school_age.series import AGE_KEYS, CITATION, STAGE_KEYS, Series, to_sheet
from projections.school_age.services import Estimates, estimate_files, prepare_estimates


class Command(LoadingCommand):
    help = "Estimate children by school stage from registered births and deaths."

    def add_arguments(self, parser: ArgumentParser) -> None:
        files: dict[str, Any] = {"nargs": "+", "action": "extend", "required": True, "metavar": "F"}
        parser.add_argument("--births", **files, help="SIDRA's table 2609, or place,year,births")
        parser.add_argument(
            "--deaths", **files, help="SIDRA's table 2654, or place,year,age,deaths"
        )
        parser.add_argument("--ages", action="store_true", help="add each single age from 0 to 17")
        parser.add_argument(
            "--allow-gaps",
            action="store_true",
            help="leave empty what depends on a missing or impossible figure, instead of refusing",
        )
        self.add_any_size(parser)
        parser.add_argument("--json", action="store_true", help="print the estimates as JSON")
        parser.add_argument("--out", type=Path, metavar="F", help="write a .csv or .xlsx file")
        parser.add_argument("--name", help="also store the estimates under this name")
        parser.add_argument("--activate", action="store_true", help="and show them on the site")

    def handle(self, *args: Any, **options: Any) -> None:
        _check(options)
        job = Job(
            kind=SchoolAgeSet.KIND,
            name=options["name"] or "",
            files={role: [*map(Source.from_path, options[role])] for role in ("births", "deaths")},
            options={name: options[name] for name in ("allow_gaps", "any_size")},
            actor=self.actor,
        )
        try:
            estimates = estimate_files(job=job)
        except Rejected as rejected:
            self.print_warnings(rejected.findings)
            raise
        for line in estimates.understood:
            self.stderr.write(str(line), str)
        self.print_warnings(estimates.warnings)
        if job.name:
            prepared = prepare_estimates(job=job, estimates=estimates)
            self.store(job, prepared, activate=options["activate"])
            self.stderr.write(f"Stored {job.name}{' and activated it' * options['activate']}.", str)
        if options["out"]:
            _write(options["out"], estimates, ages=options["ages"])
            self.stderr.write(f"Wrote {options['out']}.", str)
        if options["json"]:
            self.stdout.write(_as_json(estimates.series, ages=options["ages"]))
        elif not options["out"]:
            self.stdout.write("\n".join(_table(estimates.series, ages=options["ages"])))
        for note in estimates.notes:
            self.stderr.write(f"Note: {note}", str)


def _check(options: dict[str, Any]) -> None:
    check_out(options["out"], [*options["births"], *options["deaths"]])
    if options["activate"] and not options["name"]:
        raise Refusal("--activate needs a --name for the estimates.")
    if options["name"]:
        check_slug(options["name"])
        check_name_is_free(SchoolAgeSet.KIND, options["name"])


def _write(path: Path, estimates: Estimates, *, ages: bool) -> None:
    sheet = to_sheet(estimates.series, ages=ages)
    said = [*map(str, estimates.notes), *(warning.render() for warning in estimates.warnings)]
    notes = sheets.Sheet("notes", ["note"], [[line] for line in said])
    places = (f"{series.name}, {series.code}" for series in estimates.series)
    sources = [*map(str, estimates.understood), CITATION.title]
    write_out(path, sheet, sheet, notes, sheets.about(places, [], sources))


def _as_json(every: Sequence[Series], *, ages: bool) -> str:
    """Write the estimates as records of the place, the year and the figures."""
    columns = ["place", "year", *STAGE_KEYS, *(AGE_KEYS if ages else ())]
    rows = ([row[0], *row[2:-2]] for row in to_sheet(every, ages=ages).rows)
    return b"".join(sheets.stream(sheets.Sheet("", columns, rows), file_format="json")).decode()


def _table(every: Sequence[Series], *, ages: bool) -> Iterator[str]:
    """Yield the estimates as plain columns, since all municipalities make 100,000 rows."""
    sheet = to_sheet(every, ages=ages)
    rows = [["Place", "Year ", *(key[4:].replace("_", "-") for key in sheet.columns[3:-2])]]
    for _, name, year, *figures, provisional, _split in sheet.rows:
        cells = ["-" if figure is None else f"{figure:,}" for figure in figures]
        rows.append([str(name), f"{year}{'*' if provisional else ' '}", *cells])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
    yield "\n- unknown   * provisional"
