from argparse import ArgumentParser, Namespace

from portal.management import base
from portal.upkeep import serving


class Options(Namespace):
    port: int
    host: str


class Command(base.Command[Options]):
    help = "Run the web server, a worker and the scheduler. Ctrl-C stops all."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=base.argument(serving.port_number), default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")

    def run(self, options: Options) -> None:
        serving.serve(options.host, options.port, announce=self.stdout.write)
