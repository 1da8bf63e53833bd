from typing import Any

from billing.runs.verification import CHECKS, snapshot
from portal.management import base


class Command(base.Command):
    help = "Check number series, ledger balance, invoice sums and stored documents."

    def run(self, **options: Any) -> int | None:
        sound = True
        with snapshot():
            for name, check in CHECKS.items():
                faults = list(check())
                sound &= not faults
                self.stdout.write(f"{name}: {'FAILED' if faults else 'ok'}")
                for fault in faults:
                    self.stderr.write(fault)
        return None if sound else base.REFUSED
