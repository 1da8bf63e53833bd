"""Sending what waits in an outbox, and trying again at growing intervals."""

import logging
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import TypeVar

from django.db import models, transaction
from django.db.models import Q

from billing.output.failures import Rejected, TryLater
from billing.records.outbox.models import Outgoing

logger = logging.getLogger(__name__)
M = TypeVar("M", bound="Outgoing")
LONGEST_WAIT = timedelta(hours=1)


def due(rows: models.QuerySet[M], now: datetime) -> models.QuerySet[M]:
    return rows.filter(Q(retry_at=None) | Q(retry_at__lte=now), state=Outgoing.State.WAITING)


def send_waiting(
    rows: models.QuerySet[M], send: Callable[[M], None], *, now: datetime, limit: int
) -> bool:
    """Try up to `limit` rows, each in its own transaction. Returns whether more may be due.

    `send` may give the row another state. A crash just after sending sends that one twice.
    """
    for _index in range(limit):
        with transaction.atomic():
            waiting = due(rows, now).select_for_update(skip_locked=True, of=("self",))
            row = waiting.order_by("pk").first()
            if row is None:
                return False
            if not _attempt(row, send, now):
                return False
    return True


def _attempt(row: M, send: Callable[[M], None], now: datetime) -> bool:
    """Returns whether the receiver is answering."""
    row.attempts += 1
    answering = True
    try:
        with transaction.atomic():
            send(row)
    except Rejected as rejection:
        row.state, row.error = row.State.FAILED, str(rejection)[:300]
    except Exception as error:
        answering = not isinstance(error, TryLater | OSError)
        if answering:
            logger.exception("Sending %s %s failed", row._meta.label, row.pk)
        row.error = (str(error) if isinstance(error, TryLater) else type(error).__name__)[:300]
        row.retry_at = now + min(timedelta(minutes=2 ** min(row.attempts - 1, 6)), LONGEST_WAIT)
    else:
        row.error, row.retry_at = "", None
        if row.state == row.State.WAITING:
            row.state, row.sent_at = row.State.SENT, now
    row.save()
    return answering
