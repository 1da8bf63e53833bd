"""Running an act in a transaction that is always rolled back."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import IO

from django.contrib.postgres.functions import TransactionNow
from django.core.files.storage import FileSystemStorage
from django.db import transaction
from django.db.models import Max, Model, QuerySet

from tariffs.core.models import AuditEntry

_rehearsing = ContextVar("rehearsing", default=False)


@contextmanager
def rehearsal() -> Iterator[QuerySet[AuditEntry]]:
    """Roll back all that is done inside. Gives the audit entries that it writes meanwhile.

    Letters, numbers and queued messages are rows, and workers are woken on commit, so the
    rollback takes those. Files are kept out by `DocumentStorage`.
    """
    token = _rehearsing.set(True)
    try:
        with transaction.atomic():
            yield AuditEntry.objects.filter(
                pk__gt=latest_key(AuditEntry), changed_at=TransactionNow()
            )
            transaction.set_rollback(True)
    finally:
        _rehearsing.reset(token)


def is_rehearsal() -> bool:
    return _rehearsing.get()


def latest_key(model: type[Model]) -> int:
    return int(model._default_manager.aggregate(latest=Max("pk", default=0))["latest"])


class DocumentStorage(FileSystemStorage):
    """Storage that neither writes nor deletes in a rehearsal, as no rollback could undo that."""

    def save(self, name: str | None, content: IO[bytes], max_length: int | None = None) -> str:
        return (name or "") if is_rehearsal() else super().save(name, content, max_length)

    def delete(self, name: str) -> None:
        if not is_rehearsal():
            super().delete(name)
