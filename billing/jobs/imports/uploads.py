"""An upload is checked in full, shown, and loaded only when staff say so."""

import secrets
import shutil
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import connection, transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.jobs.imports.models import CHANGES_DETAILS, Import
from billing.jobs.imports.operations import load_file
from billing.jobs.imports.problems import FileRefused, Options, Outcome
from billing.jobs.previews import descriptions, effects
from billing.jobs.previews.rehearsal import latest_key
from billing.records.access.authors import Author, SignInAgain
from billing.records.customers.models import DetailChange, User
from tariffs.core.audit import acting_as
from tariffs.errors import Refused
from tariffs.periods import oslo_date

KEPT_FOR = timedelta(days=1)
# Larger files are left to a worker.
AT_ONCE_BYTES = 2 * 1024**2


def receive(file: UploadedFile, *, user: User, meter_id: str, area: str, now: datetime) -> Import:
    """Store an upload, and check it at once if it is small."""
    upload = Import.objects.create(
        name=(file.name or "")[:255],
        started_at=now,
        started_by=user.get_username(),
        user=user,
        language=translation.get_language(),
        state=Import.State.CHECKING,
        path=default_storage.save(f"uploads/{secrets.token_hex(16)}", file),
        meter_id=meter_id,
        area=area,
    )
    return _advance_if_small(upload, now)


@transaction.atomic
def confirm(upload: Import, *, user: User, now: datetime) -> Import:
    """Load a checked upload. Raises `Refused` if it is no longer waiting."""
    previewed = Import.objects.filter(pk=upload.pk, state=Import.State.PREVIEWED)
    if not previewed.update(state=Import.State.LOADING, user=user, started_by=user.get_username()):
        raise Refused(_("That can no longer be done."))
    upload.refresh_from_db()
    return _advance_if_small(upload, now)


@transaction.atomic
def advance_next(now: datetime) -> bool:
    """Check or load one waiting upload, and return whether there was one."""
    busy = Import.objects.filter(state__in=[Import.State.CHECKING, Import.State.LOADING])
    upload = busy.select_for_update(skip_locked=True).order_by("pk").first()
    if upload:
        with acting_as(upload.started_by):
            _advance(upload, now)
    return upload is not None


def expire(now: datetime) -> None:
    """Delete the uploads that nobody confirmed, since they may hold identity numbers."""
    old = Import.objects.filter(state=Import.State.PREVIEWED, started_at__lt=now - KEPT_FOR)
    with transaction.atomic():
        for upload in old.select_for_update(skip_locked=True):
            _finish(upload, Import.State.EXPIRED, [])


def _advance_if_small(upload: Import, now: datetime) -> Import:
    if default_storage.size(upload.path) <= AT_ONCE_BYTES:
        _advance(upload, now)
    return upload


def _advance(upload: Import, now: datetime) -> None:
    checking = upload.state == Import.State.CHECKING
    # The page asks for a recent sign-in only if the check found that details would change.
    author = Author(upload.user, signed_in_lately=checking or upload.changes_details)
    options = Options(now, upload.meter_id, upload.area, author=author)
    changes = DetailChange.objects.filter(pk__gt=latest_key(DetailChange), author=upload.user)
    with tempfile.NamedTemporaryFile() as copy, translation.override(upload.language):
        with default_storage.open(upload.path) as stored:
            shutil.copyfileobj(stored, copy)
        copy.flush()
        outcomes: list[Outcome] = []
        found: dict[str, bool] = {}

        def load() -> None:
            outcomes.extend(load_file(Path(copy.name), upload.name, options, user=upload.user))
            found[CHANGES_DETAILS] = changes.exists()

        try:
            if checking:
                effect = effects.of(load, on=oslo_date(now), takes_long=True)
                upload.effect = descriptions.describe(effect).as_json() | found
            else:
                load()
        except (FileRefused, SignInAgain) as refusal:
            upload.refusal = str(refusal) or _(
                "A customer's details have changed since the file was checked. Upload it again."
            )
            _finish(upload, Import.State.REFUSED, [])
            return
    if checking:
        upload.note(Import.State.PREVIEWED, outcomes)
    else:
        _finish(upload, Import.State.LOADED, outcomes)


def _finish(upload: Import, state: str, outcomes: list[Outcome]) -> None:
    path, upload.path, upload.effect = upload.path, "", None
    upload.note(state, outcomes)
    transaction.on_commit(lambda: default_storage.delete(path), robust=True)


def purge_kept_files(now: datetime) -> None:
    """Delete the expired files that pages kept in the cache while awaiting confirmation.

    A scan may hold an identity number, and the cache drops nothing by itself until it is full.
    """
    table = connection.ops.quote_name(str(settings.CACHES["default"]["LOCATION"]))
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table} WHERE expires < %s", [now])
