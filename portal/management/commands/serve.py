from argparse import ArgumentParser
from typing import Any

from portal.management import base
from portal.upkeep import serving


class Command(base.Command):
    help = "Run the web server, a worker and the scheduler. Ctrl-C stops all."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=base.argument(serving.port_number), default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")

    def run(self, **options: Any) -> None:
        serving.serve(options["host"], options["port"], announce=self.stdout.write)
