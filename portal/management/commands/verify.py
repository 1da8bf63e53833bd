from argparse import ArgumentParser, Namespace

from django.utils import timezone

from billing.invoicing import old_errors
from billing.jobs.runs.verification import CHECKS, repricing_checks, snapshot
from portal.management import base


class Options(Namespace):
    reprice: bool


class Command(base.Command[Options]):
    help = "Check number series, ledger balance, invoice sums and stored documents."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--reprice", action="store_true", help="also work out every contract from today's facts"
        )

    def run(self, options: Options) -> int | None:
        sound = True
        with snapshot():
            checks = CHECKS | (repricing_checks(timezone.localdate()) if options.reprice else {})
            for name, check in checks.items():
                faults = list(check())
                sound &= not faults
                self.stdout.write(f"{name}: {'FAILED' if faults else 'ok'}")
                for fault in faults:
                    self.stderr.write(fault)
            for error in old_errors.undecided() if options.reprice else ():
                self.stdout.write(
                    f"Waits for staff: {error.meter_id or error.place}: {error.reason}"
                )
        return None if sound else base.REFUSED
