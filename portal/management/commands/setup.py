from argparse import ArgumentParser, Namespace

from django.conf import settings

from billing.invoicing import old_errors
from billing.records.customers.models import User
from portal.management import base
from portal.upkeep import installation


class Options(Namespace):
    example: bool


class Command(base.Command[Options]):
    help = "Create or upgrade the database, and load the bundled rates. Safe to repeat."
    needs_setup = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--example", action="store_true", help="add three made-up sellers")

    def run(self, options: Options) -> None:
        with self.progress("Checking what is billed", " months") as report:
            installation.migrate(report)
        installation.install_bundled(example=options.example)
        self.stdout.write(f"Ready. The data folder is {settings.DATA_DIR}.")
        if count := old_errors.undecided().count():
            self.stdout.write(
                f"{count} amounts were billed otherwise than today's rules give. None is corrected "
                "until staff decide, under “Errors from before an upgrade” in the admin."
            )
        if not User.objects.filter(is_superuser=True).exists():
            self.stdout.write("To use the admin, run “kundeportal createsuperuser”.")
