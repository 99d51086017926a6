from argparse import ArgumentParser
from typing import Any

from projections.clocks.instants import parse_instant, to_datetime
from projections.datasets import activation
from projections.datasets.kinds import KINDS
from projections.datasets.models import Dataset
from projections.datasets.selectors import active_rival, dataset_named
from projections.geography import HOME
from projections.management.loading import LoadingCommand
from projections.methods.months import customary_basis
from projections.revisions.models import Revision


class Command(LoadingCommand):
    help = "Make a revision its country's active one. Running servers switch by themselves."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="a revision, or a dataset of another --kind")
        parser.add_argument("--kind", choices=list(KINDS), default=Revision.KIND)
        when = parser.add_mutually_exclusive_group()
        when.add_argument("--at", help="later: ISO 8601 or dd/mm/yyyy [hh:mm[:ss]]")
        when.add_argument(
            "--undo",
            action="store_true",
            help="cancel its scheduled activation or else roll back its latest change",
        )
        self.add_accept(parser)
        parser.add_argument("--json", action="store_true", help="print the outcome as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        dataset = dataset_named(options["kind"], options["name"])
        outcome = self._undo(dataset) if options["undo"] else self._activate(dataset, options["at"])
        if not options["json"]:
            self.stdout.write(outcome)
            return
        dataset.refresh_from_db()
        active = active_rival(dataset)
        self.print_json(
            {
                "kind": dataset.kind,
                "name": dataset.slug,
                "active": active and active.slug,
                "activate_at": dataset.activate_at and dataset.activate_at.isoformat(),
            }
        )

    def _activate(self, dataset: Dataset, at: str | None) -> str:
        if at is not None:
            # Every other kind is of Brazil, though a set of areas has its own key for a country.
            basis = customary_basis(dataset.country if dataset.kind == Revision.KIND else HOME)
            moment = to_datetime(parse_instant(at, basis), basis)
            self.print_verdict(
                activation.schedule(
                    dataset=dataset, at=moment, actor=self.actor, accept=self.accept
                )
            )
            return f"A running server will activate {dataset} at {moment.isoformat()}."
        if dataset.active:
            return f"{dataset} is already active."
        previous = active_rival(dataset)
        verdict = activation.activate(dataset=dataset, actor=self.actor, accept=self.accept)
        self.print_verdict(verdict)
        if dataset.amends:
            return f"The tables of {dataset} were added to {dataset.amends}."
        return f"{dataset} is active{f', in place of {previous}' if previous else ''}."

    def _undo(self, dataset: Dataset) -> str:
        if dataset.activate_at:
            activation.unschedule(dataset=dataset, actor=self.actor)
            return f"The activation of {dataset} is cancelled."
        previous = activation.roll_back(dataset=dataset, actor=self.actor)
        if previous == dataset:
            return f"The latest change to the tables of {dataset} is undone."
        return f"{previous} is active again." if previous else f"{dataset} is off the site."
