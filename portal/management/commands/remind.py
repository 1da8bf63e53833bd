from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from datetime import date, datetime

from django.db import transaction
from django.utils import timezone

from billing.invoicing.dates import require_sane_date
from billing.money.dunning import reminders
from billing.money.dunning.models import Reminder
from portal.management import base
from tariffs import parsing
from tariffs.periods import OSLO


class Options(Namespace):
    date: date | None
    dry_run: bool


class Command(base.Command[Options]):
    help = "Send the reminders and notices that are due."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--date", type=base.argument(parsing.day), help="today by default")
        parser.add_argument("--dry-run", action="store_true", help="list them, and send nothing")

    def run(self, options: Options) -> int | None:
        now, dry_run = timezone.localtime(), options.dry_run
        now = datetime.combine(options.date or now.date(), now.time(), OSLO)
        require_sane_date(now.date())
        sent = held = 0
        with transaction.atomic() if dry_run else nullcontext():
            for result in reminders.remind(now):
                name = f"{result[0].file_stem}, customer {result[0].buyer_copy['number']}"
                if isinstance(result, reminders.Sent):
                    sent += 1
                    self.stdout.write(
                        f"{Reminder.Step(result.step).label}: {name}: {result.amount}"
                    )
                else:
                    held += 1
                    self.stdout.write(f"Held: {name}: {result[1]}")
            if dry_run:
                transaction.set_rollback(True)
        verb = "would be sent; this was a dry run" if dry_run else "sent"
        self.stdout.write(f"{now.date()}: {sent} {verb}; {held} held.")
        return base.SOME_HELD if held else None
