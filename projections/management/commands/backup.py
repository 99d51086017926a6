from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from projections.backups.services import back_up
from projections.management.base import ProductCommand


class Command(ProductCommand):
    help = "Write the whole database to one checked file. The site may be running."
    needs_database = False  # a backup made before an upgrade must not migrate

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a new file, or an earlier backup of this site")
        parser.add_argument("--json", action="store_true", help="print what it holds as JSON")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        contents = back_up(path=file)
        if options["json"]:
            self.print_json({"file": str(file), **contents.to_json()})
        else:
            self.stdout.write(f"Wrote and checked {file}: {contents}.")
