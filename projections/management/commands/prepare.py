from typing import Any

from projections.backups.damage import check_database
from projections.backups.postgresql import advance_sequences
from projections.management.base import ProductCommand


class Command(ProductCommand):
    help = "Migrate the database and install the bundled data. Every other command does so too."

    def handle(self, *args: Any, **options: Any) -> None:
        check_database(thorough=True)
        if tables := advance_sequences():
            self.stderr.write(f"Warning: repaired the id counters of {', '.join(tables)}.")
        if options["verbosity"]:
            self.stdout.write("The database is ready.")
