from argparse import Namespace

from portal.management import base
from portal.upkeep import keys


class Command(base.Command[Namespace]):
    help = "Encrypt identity numbers and two-step secrets anew, with the first identity key."

    def run(self, options: Namespace) -> None:
        for name, count in keys.rotate().items():
            self.stdout.write(f"{name.capitalize()}: {count}")
        self.stdout.write("Done. An old key is now needed only for backups and unused invitations.")
