from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from portal.management import base
from portal.upkeep import backups


class Command(base.Command):
    help = "Fill a new data folder, or an empty database, from a backup."
    needs_setup = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, metavar="DIR")

    def run(self, **options: Any) -> None:
        backups.restore(options["folder"])
        self.stdout.write("Restored. Run “kundeportal setup”, and then “kundeportal verify”.")
