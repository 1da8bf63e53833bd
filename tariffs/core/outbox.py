"""Things to send to the outside, kept as rows so that a receiver that is down loses nothing."""

import logging
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import TypeVar

from django.db import models, transaction
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

logger = logging.getLogger(__name__)

M = TypeVar("M", bound="Outgoing")

LONGEST_WAIT = timedelta(hours=1)


class TryLater(Exception):
    """The receiver is down or busy. The text is shown to staff."""


class Rejected(Exception):
    """The receiver said no, and would say the same again."""


class Outgoing(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        TO_PRINT = "to_print", _("To be printed")
        SENT = "sent", _("Sent")
        FAILED = "failed", _("Failed")
        DROPPED = "dropped", _("Not needed")

    state = models.CharField(_("status"), max_length=10, choices=State, default=State.WAITING)
    attempts = models.PositiveIntegerField(_("tries"), default=0)
    retry_at = models.DateTimeField(_("next try"), null=True)
    sent_at = models.DateTimeField(_("sent"), null=True)
    error = models.CharField(_("last error"), max_length=300, blank=True)

    class Meta:
        abstract = True
        indexes = [
            models.Index(
                fields=["state", "id"],
                condition=Q(state__in=["waiting", "to_print", "failed"]),
                name="%(class)s_unsent",
            )
        ]

    def try_again(self) -> None:
        self.state, self.retry_at = self.State.WAITING, None
        self.save()

    def send_by_post(self) -> None:
        """Put it in the next print batch instead."""
        self.state = self.State.TO_PRINT
        self.save()

    def mark_sent(self, now: datetime) -> None:
        """Staff have passed it on by hand."""
        self.state, self.sent_at = self.State.SENT, now
        self.save()

    def drop(self) -> None:
        """It is no longer needed, since the receiver was told in another way."""
        self.state = self.State.DROPPED
        self.save(update_fields=["state"])


OUTGOING_FIELDS = ("state", "attempts", "retry_at", "sent_at", "error")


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
