"""Reminders, interest and fees, and what holds them back: disputes, more time and protections."""

import datetime

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.invoicing.models import Charge, Invoice
from billing.records.cases.models import Case
from billing.records.customers.models import Customer, Seller
from billing.records.ledger.models import Entry
from billing.records.letters.models import Letter
from tariffs import formats
from tariffs.core.fields import MoneyField
from tariffs.core.models import Dated
from tariffs.core.triggers import audited, permanent
from tariffs.periods import oslo_date


class Overdue(Invoice):
    class Meta:
        proxy = True
        verbose_name = _("overdue invoice")
        verbose_name_plural = _("overdue invoices")


class Handover(models.Model):
    """A file of cases for a collection agency."""

    seller = models.ForeignKey(Seller, models.PROTECT, verbose_name=_("seller"))
    date = models.DateField(_("date"))
    content = models.BinaryField()

    class Meta:
        verbose_name = _("file for the collection agency")
        verbose_name_plural = _("files for the collection agency")

    def __str__(self) -> str:
        return f"#{self.pk} {formats.day(self.date)}"


class Reminder(models.Model):
    """A step in chasing an invoice. Each is taken once for as long as something is unpaid."""

    class Step(models.TextChoices):
        REMINDER = "reminder", _("Reminder")
        COLLECTION_NOTICE = "collection_notice", _("Collection notice")
        DISCONNECTION_NOTICE = "disconnection_notice", _("Disconnection notice")
        HANDED_OVER = "handed_over", _("Handed to a collection agency")

    invoice = models.ForeignKey(
        Invoice, models.PROTECT, related_name="reminders", verbose_name=_("invoice")
    )
    step = models.CharField(_("step"), max_length=20, choices=Step)
    date = models.DateField(_("date"))
    deadline = models.DateField(_("deadline"))
    # The statutory fee, before any standard compensation takes its place.
    fee = MoneyField(_("reminder fee"), default=0)
    # The debt that the fee is for.
    origin = models.ForeignKey(Entry, models.PROTECT, null=True, related_name="+")
    letter = models.ForeignKey(Letter, models.PROTECT, null=True, verbose_name=_("letter"))

    class Meta:
        verbose_name = _("reminder")
        verbose_name_plural = _("reminders")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["invoice", "step", "date"], name="step_once")
        ]
        triggers = permanent()

    def __str__(self) -> str:
        return f"{self.get_step_display()} {formats.day(self.date)}"

    @property
    def last_day_to_pay(self) -> datetime.date | None:
        """The deadline, moved by the days that the letter waited. None until it has been sent."""
        if self.letter is None or self.letter.sent_at is None:
            return None
        return max(self.deadline, oslo_date(self.letter.sent_at) + (self.deadline - self.date))


class LateCharge(models.Model):
    """Interest and fees on a debt: posted at once, or waiting for the next invoice."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="late_charges")
    origin = models.ForeignKey(Entry, models.PROTECT, related_name="+")
    date = models.DateField()
    interest = MoneyField(default=0)
    fees = MoneyField(default=0)
    entry = models.OneToOneField(Entry, models.PROTECT, null=True)
    charge = models.OneToOneField(Charge, models.PROTECT, null=True)
    # True if the row only adjusts earlier interest and fees, because the debt has changed.
    follows = models.BooleanField(default=False)
    # True if its charge was withdrawn to be worked out anew. Otherwise, staff waived it.
    replaced = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="posted_or_charged", condition=Q(entry=None) ^ Q(charge=None)
            )
        ]
        triggers = permanent(may_change=("replaced",))

    def __str__(self) -> str:
        return formats.kroner(self.interest + self.fees)

    @property
    def is_billed(self) -> bool:
        return self.charge is None or self.charge.invoice_id is not None

    @property
    def is_waiting(self) -> bool:
        return self.charge is not None and not (self.is_billed or self.charge.withdrawn)

    @property
    def is_waived(self) -> bool:
        return not (self.is_billed or self.is_waiting or self.replaced)


class PendingInterest(models.Model):
    """A debt whose interest could not be worked out, since a rate was missing."""

    origin = models.OneToOneField(Entry, models.PROTECT, primary_key=True, related_name="+")

    def __str__(self) -> str:
        return str(self.origin)


class FreshStart(models.Model):
    """A credit note that forgave all lateness up to its date, as those of release 1.0 did."""

    entry = models.OneToOneField(Entry, models.PROTECT, primary_key=True, related_name="+")

    def __str__(self) -> str:
        return str(self.entry)


class Dispute(models.Model):
    """Part of an invoice is not chased while this case is open."""

    case = models.OneToOneField(Case, models.PROTECT)
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="disputes")
    amount = MoneyField()

    def __str__(self) -> str:
        return formats.kroner(self.amount)


class Extension(models.Model):
    """No reminder goes out through this day. Interest runs all the same."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="extensions")
    through = models.DateField()

    class Meta:
        triggers = [audited()]

    def __str__(self) -> str:
        return formats.day(self.through)


class Protection(Dated):
    """Something that bars cutting a customer off."""

    class Ground(models.TextChoices):
        OBJECTION = "objection", _("The customer has objected")
        DANGER = "danger", _("Danger to life, health or property")
        GUARANTEE = "guarantee", _("A guarantee from social services")

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="protections", verbose_name=_("customer")
    )
    ground = models.CharField(_("ground"), max_length=10, choices=Ground)

    class Meta(Dated.Meta):
        verbose_name = _("bar to disconnection")
        verbose_name_plural = _("bars to disconnection")
        triggers = [audited(hide=("ground",))]

    def __str__(self) -> str:
        return self.get_ground_display()
