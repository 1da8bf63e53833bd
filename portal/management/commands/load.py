from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.utils import timezone

from billing.jobs.imports.operations import load_and_record
from billing.jobs.imports.problems import Options as LoadOptions
from billing.jobs.imports.series.price_series import area_of
from billing.jobs.previews import effects
from billing.records import identifiers
from portal.management import acts, base
from tariffs.errors import Refused


class Options(Namespace):
    files: list[Path]
    meter: str | None
    area: str | None
    dry_run: bool


class Command(base.Command[Options]):
    help = "Import files in the order given. Each goes in whole or not at all."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--meter", metavar="ID", help="for a file that does not name its meter")
        parser.add_argument(
            "--area", type=base.argument(area_of), help="for prices that do not name their area"
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="check, show the effect, and change nothing"
        )

    def run(self, options: Options) -> None:
        try:
            meter_id = identifiers.typed_meter_id(options.meter) if options.meter else ""
        except ValueError as error:
            raise Refused(f"--meter: {error}") from None

        def load_all() -> None:
            for path in options.files:
                self._load(path, meter_id, options.area or "")

        if not options.dry_run:
            load_all()
            return
        # All in one trial, so that a later file can build on an earlier one.
        today = timezone.localdate()
        effect = effects.of(load_all, on=today, most=acts.MOST_MEASURED, takes_long=True)
        for line in (*acts.lines_of(effect), acts.DRY_RUN):
            self.stdout.write(line)

    def _load(self, path: Path, meter_id: str, area: str) -> None:
        with self.progress(path.name, "B") as report:
            options = LoadOptions(timezone.now(), meter_id, area, report)
            outcomes = load_and_record(path, options, by=self.actor)
        for outcome in outcomes:
            self.stdout.write(str(outcome))
        for note in dict.fromkeys(note for outcome in outcomes for note in outcome.notes):
            self.stdout.write(f"  {note}")
