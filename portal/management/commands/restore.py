from argparse import ArgumentParser, Namespace
from pathlib import Path

from portal.management import base
from portal.upkeep import backups


class Options(Namespace):
    folder: Path


class Command(base.Command[Options]):
    help = "Fill a new data folder, or an empty database, from a backup."
    needs_setup = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, metavar="DIR")

    def run(self, options: Options) -> None:
        backups.restore(options.folder)
        self.stdout.write("Restored. Run “kundeportal setup”, and then “kundeportal verify”.")
