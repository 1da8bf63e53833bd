"""The evidence for orders and cancellations, and the record of what Elhub has been told."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import Agreement
from billing.records.customers.models import Customer, User
from billing.records.letters.models import Letter, Terms
from billing.records.outbox.models import Outgoing
from tariffs.core.triggers import audited


class Channel(models.TextChoices):
    PORTAL = "portal", _("In the portal")
    PAPER = "paper", _("On a form")
    ELHUB = "elhub", _("In Elhub")


class Declaration(models.Model):
    """What an order and a cancellation have in common: who made it, when, and how we know."""

    customer = models.ForeignKey(Customer, models.PROTECT, null=True, verbose_name=_("customer"))
    channel = models.CharField(_("made"), max_length=10, choices=Channel)
    # The day that counts: the postmark if there is one, else the day received.
    date = models.DateField(_("date"))
    received_date = models.DateField(_("received"))
    postmark_date = models.DateField(_("postmark"), null=True)
    registered_at = models.DateTimeField(_("registered"))
    # Who made it in the portal, or which member of staff registered the form.
    user = models.ForeignKey(User, models.SET_NULL, null=True, verbose_name=_("user"))
    identified_by = models.CharField(_("identified by"), max_length=120)
    scan = models.CharField(max_length=100, blank=True)
    letter = models.ForeignKey(Letter, models.PROTECT, null=True, verbose_name=_("confirmation"))

    class Meta:
        abstract = True


class Order(Declaration):
    """An order of Norgespris, with the terms that were accepted."""

    agreement = models.OneToOneField(Agreement, models.PROTECT, related_name="order")
    cancel_until = models.DateField(_("last day to cancel"))
    terms = models.ForeignKey(Terms, models.PROTECT, null=True, verbose_name=_("terms"))
    name = models.CharField(_("name"), max_length=200, blank=True)
    # The number of whoever ordered for a customer who had none, until staff have checked it.
    national_id_encrypted = models.TextField(blank=True, editable=False)

    class Meta:
        verbose_name = _("order")
        triggers = [audited(hide=("name", "national_id_encrypted"))]

    def __str__(self) -> str:
        return ""


class Cancellation(Declaration):
    """A cancellation of Norgespris (Norgespris terms § 5)."""

    agreement = models.OneToOneField(Agreement, models.PROTECT, related_name="cancellation")
    # Elhub knows the agreement by the end that it had before.
    former_stop_date = models.DateField()

    class Meta:
        verbose_name = _("cancellation")
        triggers = [audited()]

    def __str__(self) -> str:
        return ""


class ElhubMessage(Outgoing):
    """One of our own orders or cancellations, on its way to the national register."""

    class Action(models.TextChoices):
        ORDER = "order", _("Order")
        CANCEL = "cancel", _("Cancellation")

    agreement = models.ForeignKey(
        Agreement, models.PROTECT, related_name="elhub_messages", verbose_name=_("agreement")
    )
    action = models.CharField(_("kind"), max_length=10, choices=Action)

    class Meta(Outgoing.Meta):
        verbose_name = _("message to Elhub")
        verbose_name_plural = _("messages to Elhub")

    def __str__(self) -> str:
        return f"{self.get_action_display()} {self.agreement.point.meter_id}"


class ElhubContract(models.Model):
    """A contract as Elhub last gave it."""

    elhub_id = models.CharField(_("Elhub's ID"), max_length=100, unique=True)
    meter_id = models.CharField(_("meter ID"), max_length=18)
    start_date = models.DateField(_("first day"))
    last_date = models.DateField(_("last day"))
    ordered_date = models.DateField(_("ordered"))
    cancelled_date = models.DateField(_("cancelled"), null=True)
    updated_at = models.DateTimeField(_("changed in Elhub"), null=True)
    agreement = models.OneToOneField(
        Agreement, models.PROTECT, null=True, related_name="in_elhub", verbose_name=_("agreement")
    )
    taken_in = models.BooleanField(_("taken in"), default=False)
    problem = models.CharField(_("problem"), max_length=300, blank=True)

    class Meta:
        verbose_name = _("contract in Elhub")
        verbose_name_plural = _("contracts in Elhub")
        triggers = [audited()]

    def __str__(self) -> str:
        return self.meter_id
