"""Loading a file: whole or not at all."""

import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from zipfile import BadZipFile

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from billing.contracts.grid.access import Staff
from billing.jobs.imports.models import Import
from billing.jobs.imports.problems import FileRefused, Options, Outcome
from billing.jobs.imports.reading import archives
from billing.jobs.imports.reading.source import Source
from billing.jobs.imports.recognition import Format, recognise
from billing.records.customers.models import Seller, User
from billing.records.customers.roles import Role, Service
from tariffs.errors import Refused
from tariffs.grouping import grouped_by

MAX_FILE_MB = 32 * 1024
MOST_OUTCOMES = 100


@transaction.atomic
def load_file(
    path: Path, name: str, options: Options, *, user: User | None = None
) -> list[Outcome]:
    """Load a file or a zip of files. Raises `FileRefused` with every fault that was found.

    With a `user`, it also refuses what that member of staff may not load.
    """
    if user:
        options = replace(options, staff=Staff.of(user.seller_ids(Service.values, [Role.BILLING])))
    return _load(path, name, options, user)


def _load(path: Path, name: str, options: Options, user: User | None) -> list[Outcome]:
    source = Source(path, name, options.report)
    try:
        source.require_at_most(MAX_FILE_MB)
        if archives.is_archive(source):
            return _load_archive(source, options, user)
        outcomes = [
            Outcome(name, str(kind.name), _service(kind, source, user), load(options), source.notes)
            for kind, load in recognise(source)
        ]
        source.problems.check()
        for service in source.services:
            _service(Format("", (service,)), source, user)
    except FileRefused:
        raise
    except Refused as refusal:
        source.problems.refuse(refusal)
    except UnicodeError:
        source.problems.refuse(_("The text is not in one encoding. Save the file again as UTF-8."))
    except BadZipFile:
        source.problems.refuse(
            _("The zip file is damaged, has a password, or is packed in an unknown way.")
        )
    except OSError as error:
        source.problems.refuse(_("It cannot be read (%(cause)s).") % {"cause": error.strerror})
    except IntegrityError as error:
        cause = str(error).splitlines()[0]
        source.problems.refuse(
            _("It conflicts with what is stored (%(cause)s).") % {"cause": cause}
        )
    if not any(outcome.counts.total() for outcome in outcomes):
        source.notes.append(_("The file holds no values."))
    return outcomes


def load_and_record(path: Path, options: Options, *, by: str) -> list[Outcome]:
    """Load a file, and keep a record of it whether it is loaded or refused."""
    record = Import(name=path.name[:255], started_at=options.now, started_by=by)
    try:
        with transaction.atomic():
            outcomes = load_file(path, path.name, options)
            record.note(Import.State.LOADED, outcomes)
    except FileRefused as refusal:
        record.refusal = str(refusal)
        record.note(Import.State.REFUSED, [])
        raise
    return outcomes


def stage_of(path: Path, name: str) -> int:
    """Give a file's place among files that come together. One that will be refused is first."""
    try:
        source = Source(path, name, lambda done, size: None)
        return 2 if archives.is_archive(source) else recognise(source)[0][0].stage
    except (Refused, UnicodeError, OSError, BadZipFile):
        return 0


def _load_archive(source: Source, options: Options, user: User | None) -> list[Outcome]:
    outcomes: list[Outcome] = []
    with tempfile.TemporaryDirectory(prefix="kundeportal-zip-") as folder:
        members = sorted(
            archives.unpack(source, Path(folder)), key=lambda member: stage_of(*member)
        )
        if not members:
            source.problems.refuse(_("The file is empty."))
        for done, (path, name) in enumerate(members, 1):
            try:
                outcomes += _load(
                    path, name, replace(options, report=lambda done, size: None), user
                )
            except FileRefused as refusal:
                causes = str(refusal).rpartition("\n")[0]
                ending = _("Nothing was loaded from %(file)s.") % {"file": source.name}
                raise FileRefused(f"{causes}\n{ending}") from None
            options.report(done, len(members))
    if len(outcomes) <= MOST_OUTCOMES:
        return outcomes
    return [
        Outcome(
            source.name,
            own[0].kind,
            own[0].service,
            sum((o.counts for o in own), Counter()),
            list(dict.fromkeys(n for o in own for n in o.notes))[:MOST_OUTCOMES],
        )
        for own in grouped_by("kind", outcomes).values()
    ]


def _service(kind: Format, source: Source, user: User | None) -> str:
    present = set(Seller.objects.values_list("service", flat=True))
    owners = [service for service in kind.services if service in present]
    if user and kind.by_site:
        owners.sort(key=lambda service: not user.seller_ids([service], [Role.BILLING]))
    service = next(iter(owners), "")
    if user and not user.seller_ids([service] if service else present, [Role.BILLING]):
        source.problems.refuse(_("You do not have the role that loads this kind of file."))
    return service
