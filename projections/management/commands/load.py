from argparse import ArgumentParser
from typing import Any

from projections.datasets.kinds import Job
from projections.datasets.loading import prepare_load
from projections.management.loading import RevisionCommand
from projections.methods.cubic import parse_window
from projections.readers.source import Source
from projections.revisions.models import Revision


class Command(RevisionCommand):
    help = "Make a revision from its files, or add tables to one whose figures they agree with."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE", help="a table, or a ZIP of tables")
        parser.add_argument("--name", required=True, help="the revision, such as ibge-2024")
        super().add_arguments(parser)
        self.add_any_size(parser)
        parser.add_argument(
            "--method",
            help="fix its default as monthly, continuous or anchored; "
            "without it, the one that gives the publisher's own figures",
        )
        new = parser.add_argument_group("for a new revision")
        new.add_argument("--window", metavar="2022-2042", help="the years that the cubic fits")
        new.add_argument(
            "--country",
            help="the one to take from a table of many countries, or world for all; default: BR",
        )
        new.add_argument("--title", help="what pages call it")
        new.add_argument("--publisher", help="whom pages credit")
        new.add_argument(
            "--unofficial", action="store_true", help="the figures are not a statistics office's"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        choices = {
            name: options[name] for name in ("method", "title", "publisher", "country", "any_size")
        }
        choices["official"] = not options["unofficial"]
        if options["window"] is not None:
            choices["window"] = list(parse_window(options["window"]))
        with self.progress() as progress:
            job = Job(
                kind=Revision.KIND,
                name=options["name"],
                files={"files": [Source.from_path(path) for path in options["files"]]},
                options=choices,
                actor=self.actor,
                progress=progress,
            )
            prepared = prepare_load(job)
        self.finish(job, prepared, options)
