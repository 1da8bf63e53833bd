"""Letters to customers, and the terms that they accept."""

from datetime import date

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.records.customers.models import Customer, Seller
from billing.records.outbox.models import Outgoing
from tariffs import formats
from tariffs.core.triggers import audited, permanent


class Letter(Outgoing):
    """A receipt, notice, offer or contract. It is kept as sent, and shown in the portal."""

    class Readers(models.TextChoices):
        MEMBERS = "members"
        # Only members who act as the customer.
        CUSTOMER = "customer"
        # For a copy of a letter, sent to a further address.
        NOBODY = "nobody"

    seller = models.ForeignKey(Seller, models.PROTECT, db_index=False, verbose_name=_("seller"))
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="letters", verbose_name=_("customer")
    )
    # Names a letter that must go only once.
    key = models.CharField(max_length=120, blank=True)
    created_at = models.DateTimeField(_("date"))
    language = models.CharField(max_length=2)
    subject = models.CharField(_("subject"), max_length=200)
    blocks = models.JSONField()
    letterhead = models.JSONField()
    # Empty when it goes by post.
    email = models.EmailField(_("e-mail"), blank=True)
    # Who finds it in the portal.
    readers = models.CharField(
        max_length=10, choices=Readers, default=Readers.MEMBERS, db_default=Readers.MEMBERS
    )

    class Meta(Outgoing.Meta):
        verbose_name = _("letter")
        verbose_name_plural = _("letters and notices")
        constraints = [
            models.UniqueConstraint(fields=["key"], condition=~Q(key=""), name="letter_once")
        ]

    def __str__(self) -> str:
        return self.subject


class Terms(models.Model):
    """A version of a set of terms. It never changes, since customers have accepted it."""

    class Kind(models.TextChoices):
        NORGESPRIS = "norgespris", "Norgespris"
        SUPPLY = "supply", _("Power supply")
        FIBRE = "fibre", _("Dark fibre")

    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    start_date = models.DateField(_("applies from"))
    text_nb = models.TextField(_("text in Norwegian"))
    text_en = models.TextField(_("text in English"), blank=True)

    class Meta:
        verbose_name = _("version of terms")
        verbose_name_plural = _("terms")
        triggers = [*permanent(), audited()]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {formats.day(self.start_date)} (#{self.pk})"

    @property
    def text(self) -> str:
        return self.text_nb if formats.is_norwegian() else self.text_en or self.text_nb

    @classmethod
    def on(cls, kind: str, day: date) -> "Terms":
        versions = cls.objects.filter(kind=kind).order_by("start_date", "pk")
        return versions.filter(start_date__lte=day).last() or versions[0]
