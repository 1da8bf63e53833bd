"""Things to send to the outside, kept as rows so that a receiver that is down loses nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.output.failures import TryLater
from tariffs.errors import Refused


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


class Poll(models.Model):
    """How the fetching from an outside service last went."""

    name = models.CharField(max_length=40, unique=True)
    succeeded_at = models.DateTimeField(null=True)
    error = models.CharField(max_length=300, blank=True)

    class Meta:
        # The outbox is no app of its own. This table is made by the migrations of `tariffs.core`.
        app_label = "core"

    def __str__(self) -> str:
        return self.name

    @classmethod
    @contextmanager
    def running(cls, name: str, now: datetime) -> Iterator[datetime | None]:
        """Gives the time of the last success. A failure is kept for staff to see."""
        poll, _new = cls.objects.get_or_create(name=name)
        try:
            yield poll.succeeded_at
        except (TryLater, Refused, OSError) as error:
            poll.error = str(error)[:300]
        else:
            poll.succeeded_at, poll.error = now, ""
        poll.save()
