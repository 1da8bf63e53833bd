"""Loading the files that other systems leave in a folder."""

from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.db import transaction

from billing.jobs.imports.operations import load_and_record, stage_of
from billing.jobs.imports.problems import FileRefused, Options
from billing.records.outbox.models import Poll
from tariffs.core.audit import acting_as
from tariffs.core.locks import lock_named

# A file that was written to more lately than this may not be whole yet.
QUIET_SECONDS = 60
UNFINISHED = (".part", ".tmp", ".filepart", ".crdownload")
ACTOR = "inbox"


def take_files(now: datetime) -> None:
    """Load each finished file in the inbox, and move it to `loaded` or `refused`."""
    if not settings.INBOX:
        return
    with Poll.running(ACTOR, now), acting_as(ACTOR):
        ready = [
            path
            for path in sorted(Path(settings.INBOX).iterdir())
            if path.is_file() and not path.is_symlink() and not path.name.startswith(".")
            if path.suffix not in UNFINISHED
            and path.stat().st_mtime < now.timestamp() - QUIET_SECONDS
        ]
        for path in sorted(ready, key=lambda path: stage_of(path, path.name)):
            _take(path, now)


@transaction.atomic
def _take(path: Path, now: datetime) -> None:
    """Load one file, and move it after the commit. Loading it twice changes nothing."""
    lock_named(ACTOR)
    if not path.exists():
        return
    try:
        load_and_record(path, Options(now), by=ACTOR)
        folder = path.parent / "loaded"
    except FileRefused:
        folder = path.parent / "refused"
    folder /= f"{now:%Y-%m-%d-%H%M%S}"
    folder.mkdir(parents=True, exist_ok=True)
    transaction.on_commit(lambda: path.rename(folder / path.name))
