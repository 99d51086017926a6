from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from projections.backups.services import restore
from projections.management.base import ProductCommand


class Command(ProductCommand):
    help = "Replace the whole database with a backup. Running servers switch by themselves."
    needs_database = False  # it may be damaged

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a backup, or a copy of popclock.sqlite3")
        parser.add_argument("--dry-run", action="store_true", help="check the file; change nothing")
        parser.add_argument("--json", action="store_true", help="print what it holds as JSON")

    def handle(self, *args: Any, file: Path, dry_run: bool, **options: Any) -> None:
        contents, kept = restore(path=file, dry_run=dry_run)
        if options["json"]:
            outcome = {"file": str(file), "dry_run": dry_run, "replaced": kept}
            self.print_json(outcome | contents.to_json())
        elif dry_run:
            self.stdout.write(f"{file} can be restored: {contents}. Nothing was changed.")
        else:
            self.stdout.write(f"Restored {file}: {contents}.")
            if kept:
                self.stdout.write(f"The data that it replaced is kept in {kept}")
