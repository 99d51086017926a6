from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management.base import CommandError
from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn
from rich.progress import Progress as Bars
from rich.table import Table

from projections.datasets.kinds import Progress
from projections.fetching.needs import Part
from projections.fetching.parts import PARTS, parts_named
from projections.fetching.results import Mode, Outcome, Result
from projections.management.loading import RevisionCommand
from projections.messages import Message, Refusal

_MOST_WARNINGS = 8  # a part; the admin panel and --json have them all
_ENDINGS = {
    Outcome.FAILED: "Not fetched: {}. Running it again is safe.",
    Outcome.STOPPED: (
        "Kept as a draft, because it does not look right: {}. If it is right, run the command "
        "again with --accept. The log records who did."
    ),
}


class Command(RevisionCommand):
    help = "Download the towns, the states and the world from their publishers, onto the site."

    def add_arguments(self, parser: ArgumentParser) -> None:
        names = ", ".join(PARTS)
        parser.add_argument("parts", nargs="*", metavar="PART", help=f"{names}; default: all")
        parser.add_argument("--check", action="store_true", help="only say what is new")
        super().add_arguments(parser)
        self.add_accept(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        from projections.fetching.services import Order, fetch, prepare_part

        parts = parts_named(options["parts"])
        if len(parts) == 1 and parts[0].dataset and not options["check"]:
            # One revision is reported as `load` reports it.
            draft = parts[0].needs_review()
            with self.progress() as progress:
                load = prepare_part(part=parts[0], actor=self.actor, progress=progress, draft=draft)
            self.finish(*load, options)
            return
        if options["activate"] and (not parts or any(part.dataset for part in parts)):
            raise Refusal("--activate takes one revision, as in `fetch ibge-2018 --activate`.")
        mode = Mode.CHECK if options["check"] else Mode.DRY_RUN if options["dry_run"] else Mode.LIVE
        with self._watching() as watch:
            order = Order(
                actor=self.actor, names=options["parts"], mode=mode, accept=self.accept, watch=watch
            )
            results = list(fetch(order))
        for result in results:
            self._print_findings(result)
        if options["json"]:
            read_only = {"check": options["check"], "dry_run": options["dry_run"]}
            self.print_json(read_only | {"parts": list(map(_as_json, results))})
        else:
            self._print_table(results)
        endings = [
            ending.format(", ".join(names))
            for outcome, ending in _ENDINGS.items()
            if (names := [each.part for each in results if each.outcome is outcome])
        ]
        if endings:
            raise CommandError("\n".join(endings))

    @contextmanager
    def _watching(self) -> Iterator[Any]:
        """Show a bar for each part on a terminal, and else a line as each part starts."""
        columns = (
            TextColumn("{task.fields[part]:<14}"),
            BarColumn(24),
            TaskProgressColumn(),
            TextColumn("{task.description}", markup=False),
        )
        terminal = self.stderr.isatty()
        bars = Bars(*columns, console=Console(stderr=True), transient=True)

        def watch(part: Part, position: int, count: int) -> Progress:
            if not terminal:
                self.stderr.write(f"{position + 1}/{count} {part.title}")
            for earlier in bars.task_ids:
                bars.update(earlier, completed=1, description="")
            task = bars.add_task("", total=1, part=part.name)
            return lambda done, step: bars.update(task, completed=done, description=str(step))

        if terminal:
            with bars:
                yield watch
        else:
            yield watch

    def _print_findings(self, result: Result) -> None:
        for warning in result.warnings[:_MOST_WARNINGS]:
            self.stderr.write(f"Warning, {result.part}: {warning.render()}", self.style.WARNING)
        if (more := len(result.warnings) - _MOST_WARNINGS) > 0:
            self.stderr.write(f"Warning, {result.part}: {more} more.", self.style.WARNING)
        for error in result.errors:
            self.stderr.write(f"Error, {result.part}: {error.render()}")

    def _print_table(self, results: list[Result]) -> None:
        table = Table("Part", "Result", "Tables", box=None, pad_edge=False)
        for result in results:
            lacking = f"Left out: {_listed(result.left_out)}" if result.left_out else ""
            tables = ". ".join(filter(None, (_listed(result.added), lacking)))
            table.add_row(result.part, str(result.label), tables)
        console = Console(
            color_system=None, markup=False, width=None if self.stdout.isatty() else 200
        )
        with console.capture() as printed:
            console.print(table)
        self.stdout.write("\n".join(map(str.rstrip, printed.get().splitlines())))
        for result in results:
            if result.outcome is Outcome.DRAFT:
                self.stdout.write(
                    f"Check the draft {result.dataset} in the admin panel, or put it on the site "
                    f"with `popclock activate {result.dataset} --kind {result.kind}`."
                )


def _listed(titles: list[Message]) -> str:
    return ", ".join(map(str, titles))


def _as_json(result: Result) -> dict[str, Any]:
    return {
        "part": result.part,
        "outcome": result.outcome.value,
        "dataset": result.dataset or None,
        "added": list(map(str, result.added)),
        "left_out": list(map(str, result.left_out)),
        "files": result.files,
        "warnings": [each.render() for each in result.warnings],
        "errors": [each.render() for each in result.errors],
    }
