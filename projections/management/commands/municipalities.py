from argparse import ArgumentParser
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.db import transaction

from projections import sheets
from projections.clocks.shares import FigureKind
from projections.datasets.kinds import Job, Prepared, Progress, sort_by_kind
from projections.datasets.loading import check_slug, free_name, prepare_load
from projections.management.base import check_out, write_out
from projections.management.loading import LoadingCommand
from projections.messages import Finding, Message, Refusal
from projections.methods.segments import whole
from projections.readers.labels.ages import parse_age
from projections.readers.source import Source
from projections.revisions.bundle import REVISIONS
from projections.towns.ages.models import TownTables
from projections.towns.ages.reading import tables_for_clocks
from projections.towns.ages.selectors import yearly_totals
from projections.towns.fit.editions import parse_years
from projections.towns.fit.loader import examine, project_ages
from projections.towns.fit.models import MunicipalFit
from projections.towns.fit.review import summary
from projections.towns.fit.yearly import Yearly, to_sheet

_PASSED_ON = ("kind", "plain", "raw", "revision", "any_size", "set", "group_by")


class Command(LoadingCommand):
    help = "Fit municipal clocks from censuses and estimates, and make them live."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add(
            "files",
            nargs="+",
            metavar="FILE",
            help="any data by municipality, recognised by its content",
        )
        add(
            "--kind",
            choices=[FigureKind.CENSUS.value, FigureKind.ESTIMATE.value],
            help="what a plain table is; without this its figures are not called official",
        )
        add("--years", metavar="2010,2024", help="fit on these two alone")
        add("--plain", action="store_true", help="AiBi as published, on two years")
        add("--raw", action="store_true", help="the same, on counts not scaled to the revision")
        add("--revision", help="the one to check and tabulate against; default: the active one")
        add("--name", help="of the fit, to activate it again later")
        add("--set", metavar="TITLE", help="what pages call a table of groups and their towns")
        add("--group-by", metavar="COLUMN", help="its column of groups, where it has several")
        add("--dry-run", action="store_true", help="show the result and store nothing")
        add("--ages", metavar="14+", help="project these ages as a table, and store nothing")
        add("--out", type=Path, help="write a, b and each year's figure to a CSV or XLSX file")
        self.add_any_size(parser)
        add("--json", action="store_true", help="print the report as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["name"]:
            check_slug(options["name"])
        check_out(options["out"], options["files"])
        sources = [Source.from_path(path) for path in options["files"]]
        if options["ages"] is not None:
            with self.progress() as progress:
                job = self._job(MunicipalFit.KIND, sources, options, progress)
                self._project_ages(job, options)
            return
        groups = _sorted_by_kind(sources, options)
        options["clocks_to_come"] = options["dry_run"] and MunicipalFit.KIND in groups
        if options["out"] and MunicipalFit.KIND not in groups:
            raise Refusal("--out writes a fit, and none of these files has total populations.")
        # Later kinds are checked against the earlier ones, and all are stored or none.
        with transaction.atomic() if len(groups) > 1 else nullcontext():
            loads = [self._load(kind, files, options) for kind, files in groups.items()]
        findings = [finding for each in loads for finding in each.findings]
        if options["json"]:
            by_kind = {kind: each.report for kind, each in zip(groups, loads, strict=True)}
            self._print_report(by_kind.pop(MunicipalFit.KIND, {}) | {"other": by_kind}, findings)
        else:
            self.stdout.write("\n".join(each.summary for each in loads))

    def _job(
        self, kind: str, sources: list[Source], options: dict[str, Any], progress: Progress
    ) -> Job:
        years = list(parse_years(options["years"])) if options["years"] is not None else None
        return Job(
            kind=kind,
            name=options["name"] or free_name(kind, kind),
            files={"files": sources},
            options={
                "years": years,
                **{key: options[key] for key in _PASSED_ON},
                **({"title": options["name"]} if options["name"] else {}),
                **({"clocks_to_come": True} if options.get("clocks_to_come") else {}),
            },
            actor=self.actor,
            progress=progress,
        )

    def _load(self, kind: str, sources: list[Source], options: dict[str, Any]) -> Prepared:
        """Load the files of one kind, and return the load with all that is to be printed."""
        with self.progress() as progress:
            job = self._job(kind, sources, options, progress)
            examined = examine(job) if kind == MunicipalFit.KIND else None
            prepared = examined.prepared if examined else prepare_load(job)
        report = {"name": job.name, "active": not options["dry_run"], **prepared.report}
        if examined:
            report["understood"] = [str(Message.from_json(each)) for each in report["understood"]]
        self.print_warnings(prepared.findings)
        verdict = self.store(job, prepared, activate=True, dry_run=options["dry_run"])
        if examined and options["out"]:
            _write(options["out"], examined.yearly(yearly_totals()), job, examined.revision.slug)
        if examined and options["dry_run"]:
            report["populations"] = {
                code: {year: whole(people) for year, people in counts.items()}
                for code, counts in examined.populations().items()
            }
        undo = f"popclock activate {job.name} --kind {kind} --undo"
        outcome = f"It is live. To go back: {undo}" if report["active"] else "Nothing was stored."
        words = _in_words(report) if examined else prepared.summary
        return replace(
            prepared,
            findings=[*prepared.findings, *verdict],
            report=report,
            summary=f"{words}\n{outcome}",
        )

    def _project_ages(self, job: Job, options: dict[str, Any]) -> None:
        ages = parse_age(options["ages"])
        if ages is None:
            raise Refusal("“{text}” is not ages, such as 14+ or 0-4.", text=options["ages"][:60])
        fitted, rows = project_ages(job, ages)
        self.print_warnings(fitted.findings)
        if options["out"]:
            _write(options["out"], rows, job)
        if options["json"]:
            populations = {row.place: row.populations for row in rows}
            self._print_report(summary(fitted) | {"populations": populations}, fitted.findings)
        elif not options["out"]:
            self.stdout.write(sheets.to_csv(to_sheet(rows)).decode())

    def _print_report(self, report: dict[str, Any], findings: list[Finding]) -> None:
        self.print_json(report | {"warnings": [finding.render() for finding in findings]})


def _sorted_by_kind(sources: list[Source], options: dict[str, Any]) -> dict[str, list[Source]]:
    """Group the files by kind, the fit's first. A table of ages may also be one of the fit's."""
    groups = sort_by_kind(sources, default=MunicipalFit.KIND)
    totals = groups.pop(MunicipalFit.KIND, [])
    asked = any(options[key] for key in ("years", "plain", "raw", "out"))
    if TownTables.KIND in groups and (asked or not totals):
        totals += tables_for_clocks(groups[TownTables.KIND], asked=asked)
    return {MunicipalFit.KIND: totals} | groups if totals else groups


def _in_words(report: dict[str, Any]) -> str:
    first, _ = report["years"]
    counts = "raw counts" if report["raw"] else "counts scaled to the revision"
    *earlier, latest = map(str, report["knots"])
    years = f"{', '.join(earlier)} and {latest}" if earlier else latest
    counts = f"plain AiBi, {counts}" if report["plain"] else counts
    lines = [
        *report["understood"],
        f"Municipalities fitted on {years}, {counts}: {report['municipalities']:,}",
    ]
    if report["listed"] < report["municipalities"]:
        lines.append(f"Of those, in these files: {report['listed']:,}")
    if report["kept_ufs"]:
        lines.append(f"Kept from the previous fit: {', '.join(report['kept_ufs'])}")
    if imputed := report["imputed"]:
        lines.append(f"Imputed for {first} from their parents:")
        lines += [
            f"  {each['name']} ({each['uf']}): {each['population']:,} "
            f"from {', '.join(each['parents'])}"
            for each in imputed
        ]
    if report["fallbacks"]:
        lines.append(f"With no figure for {first} and no parents: {len(report['fallbacks'])}")
    if report["eased"]:
        lines.append(
            f"Held above zero in far years of {report['revision']}: {len(report['eased'])}"
        )
    if changes := report["largest_changes"][:5]:
        lines.append("Largest changes to today's clocks:")
        lines += [
            f"  {each['name']} ({each['uf']}): {each['before']:,} to {each['after']:,} "
            f"({each['percent']:+.2f}%)"
            for each in changes
        ]
    if report["unofficial"]:
        lines.append("If a plain table is a census or official estimates, load it with --kind.")
    if not report["anchored"]:
        lines.append(_how_to_anchor(report["revision"]))
    return "\n".join(lines)


def _how_to_anchor(revision: str) -> str:
    workbook = next((each.workbook for each in REVISIONS if each.slug == revision), "FILE")
    return (
        f"The clocks will meet the estimates exactly once the annual figures of {revision} are "
        f"loaded:\n  popclock load {workbook} --name {revision}"
    )


def _write(path: Path, rows: list[Yearly], job: Job, *revisions: str) -> None:
    table, places = to_sheet(rows), (f"{row.name}, {row.place}" for row in rows)
    write_out(path, table, table, sheets.about(places, revisions, (f.name for f in job.sources)))
