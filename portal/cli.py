"""The `kundeportal` command."""

import os
import sys
from importlib.metadata import version

from django.core.exceptions import ImproperlyConfigured

from portal.upkeep import environment

USAGE = """\
usage: kundeportal COMMAND [options]

  demo             Fill a data folder of its own with a made-up company, and serve it
  setup            Create or upgrade the database, and load the bundled rates
  createsuperuser  Add the first administrator
  serve            Run the web server, a worker and the scheduler
  load             Import files
  bill             Issue the invoices of a month
  remind           Send the reminders that are due
  statement        Show a customer's account
  move_out         End an occupant's stay at a site
  end_supply       End the power supply at a site
  credit           Issue a credit note
  write_off        Write off what is open on an invoice
  pay              Enter a payment on an invoice
  payout           Pay out credits, and write the file for the bank
  fibre_quote      Price a dark-fibre lease
  verify           Check number series, ledger, invoice sums and documents
  backup, restore  Copy everything to a folder, and back
  rotate_keys      Encrypt identity numbers with a new key
  erase            Erase a former customer's personal data

"kundeportal COMMAND --help" shows a command's options. Django's own commands work too."""


def main() -> None:
    command = sys.argv[1] if len(sys.argv) > 1 else ""
    if command == "--version":
        print(version("kundeportal"))
        return
    if not command or sys.argv[1:] in (["-h"], ["--help"], ["help"]):
        print(USAGE, file=sys.stdout if command else sys.stderr)
        sys.exit(0 if command else 2)
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    try:
        if command == "demo":
            environment.enter_demo_folder()
        _run(command)
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)


def _run(command: str) -> None:
    import django
    from django.core.management import execute_from_command_line, get_commands

    django.setup()
    if command not in {*get_commands(), "help"}:
        print(f"There is no command {command!r}.\n\n{USAGE}", file=sys.stderr)
        sys.exit(2)
    execute_from_command_line(["kundeportal", *sys.argv[1:]])
