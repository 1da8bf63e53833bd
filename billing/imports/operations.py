"""Loading a file: whole or not at all."""

from pathlib import Path

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from billing.customers.models import Seller, User
from billing.imports.models import Import
from billing.imports.problems import FileRefused, Options, Outcome
from billing.imports.recognition import Format, recognise
from billing.imports.source import Source
from tariffs.core.staff import Role
from tariffs.errors import Refused

MAX_FILE_MB = 32 * 1024


@transaction.atomic
def load_file(
    path: Path, name: str, options: Options, *, user: User | None = None
) -> list[Outcome]:
    """With a `user`, only what that member of staff may load."""
    source = Source(path, name, options.report)
    try:
        source.require_at_most(MAX_FILE_MB)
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


def _service(kind: Format, source: Source, user: User | None) -> str:
    present = set(Seller.objects.values_list("service", flat=True))
    service = next((service for service in kind.services if service in present), "")
    if user and not user.seller_ids([service] if service else present, [Role.BILLING]):
        source.problems.refuse(_("You do not have the role that loads this kind of file."))
    return service
