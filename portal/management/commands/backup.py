from argparse import ArgumentParser, Namespace
from pathlib import Path

from portal.management import base
from portal.upkeep import backups


class Options(Namespace):
    folder: Path


class Command(base.Command[Options]):
    help = (
        "Copy the database, the documents and the keys to a new folder. The product may be running."
    )
    needs_setup = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, metavar="DIR")

    def run(self, options: Options) -> None:
        backups.back_up(options.folder)
        self.stdout.write(f"The backup is in {options.folder}. It holds the keys, so guard it.")
