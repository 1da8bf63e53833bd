from argparse import ArgumentParser, Namespace

from django.conf import settings
from django.utils import timezone

from portal.demo import company, people
from portal.management import base
from portal.upkeep import installation, serving


class Options(Namespace):
    port: int
    no_serve: bool


class Command(base.Command[Options]):
    help = "Fill a data folder of its own with a made-up company, bill it, and serve it."
    needs_setup = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=base.argument(serving.port_number), default=8000)
        parser.add_argument("--no-serve", action="store_true", help="only fill and bill")

    def run(self, options: Options) -> None:
        installation.migrate()
        with self.progress("Making the demo", " months") as report:
            company.make(now=timezone.now(), report=report)
        self.stdout.write(
            "The demo is ready. Everything in it is made up.\n\n"
            f"  {'Password':<28} {people.PASSWORD}"
        )
        for login in people.LOGINS:
            self.stdout.write(f"  {login.description!s:<28} {login.email}")
        self.stdout.write(
            "\nStaff also need a one-time code, which the demo shows on the page that asks for it."
            f"\nFor other commands on the demo, set KUNDEPORTAL_DATA_DIR={settings.DATA_DIR}"
        )
        if options.no_serve:
            port = options.port
            self.stdout.write(f"Without --no-serve it is served on http://127.0.0.1:{port}")
        else:
            serving.serve("127.0.0.1", options.port, announce=self.stdout.write)
