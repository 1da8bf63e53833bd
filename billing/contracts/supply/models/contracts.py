"""A company's power contract, which covers one or many sites, and the events kept on it."""

from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.records.customers.models import Customer
from billing.records.letters.models import Letter, Terms
from tariffs import formats
from tariffs.core.fields import MoneyField, StopDateField
from tariffs.core.triggers import audited
from tariffs.periods import add_months
from tariffs.supply.models import BindingKind, OreField

if TYPE_CHECKING:
    from billing.contracts.supply.models.sites import Supply

# What a contract is called when it comes in a file, which gives it no name.
LOADED_NAME = "Strømavtale"


class PowerContract(models.Model):
    """What a company's sites have in common: the signature, the terms and the binding.

    The defaults of `exit_fee` and `exit_ore` are those of power terms §§ 10 and 12.
    """

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="power_contracts", verbose_name=_("customer")
    )
    name = models.CharField(_("name"), max_length=80)
    signed_date = models.DateField(_("signed"))
    signatory = models.CharField(_("signed by"), max_length=200, blank=True)
    terms = models.ForeignKey(
        Terms, models.PROTECT, null=True, blank=True, verbose_name=_("terms accepted")
    )
    binding = models.CharField(
        _("binding"), max_length=12, choices=BindingKind, default=BindingKind.NONE
    )
    bound_until = StopDateField(
        _("bound through"), null=True, blank=True, help_text=_("When it counts from the start.")
    )
    notice_months = models.PositiveSmallIntegerField(
        _("binding, months"), default=0, help_text=_("When it counts from the notice.")
    )
    exit_fee = MoneyField(_("fee for leaving, per site"), default=Decimal(3000))
    exit_ore = OreField(_("for leaving, øre per remaining kWh"), default=Decimal("5.6"))
    security = MoneyField(_("security held"), default=Decimal(0))
    collects_grid_from = models.DateField(
        _("grid rent is collected from"),
        null=True,
        blank=True,
        help_text=_("Only where it is agreed. Applies to grid invoices issued from this day."),
    )
    letters = models.ManyToManyField(Letter, related_name="+", editable=False)

    class Meta:
        verbose_name = _("power contract")
        verbose_name_plural = _("power contracts")
        triggers = [audited(hide=("signatory",))]

    def __str__(self) -> str:
        return f"{self.name} #{self.pk}"

    def clean(self) -> None:
        if self.binding == BindingKind.FROM_START and not self.bound_until:
            raise ValidationError({"bound_until": _("This binding needs it.")})
        if self.binding == BindingKind.FROM_NOTICE and not self.notice_months:
            raise ValidationError({"notice_months": _("This binding needs it.")})

    def binding_end(self, notice_date: date) -> date | None:
        """The first day with no binding, if notice is given on this day.

        Binding runs to an agreed day (power terms § 12.1), or from the notice (§ 12.2).
        """
        if self.binding == BindingKind.FROM_NOTICE:
            return add_months(notice_date, self.notice_months)
        return self.bound_until if self.binding == BindingKind.FROM_START else None

    @property
    def binding_text(self) -> str:
        if self.binding == BindingKind.FROM_START and self.bound_until:
            return formats.period_until(self.bound_until)
        if self.binding == BindingKind.FROM_NOTICE:
            return str(_("%(months)s months from the notice") % {"months": self.notice_months})
        return str(self.get_binding_display())

    def sites_from(self, day: date) -> models.QuerySet["Supply"]:
        """The sites that are supplied on this day or later."""
        return self.sites.exclude(stop_date__lte=day).exclude(stop_date=models.F("start_date"))

    def terms_on(self, day: date) -> Terms | None:
        """The legal text that applied on a day. New terms replace it (power terms § 3.5)."""
        changes = self.events.filter(terms__isnull=False, date__lte=day).order_by("date", "pk")
        return change.terms if (change := changes.last()) else self.terms


class Event(models.Model):
    """A dated record on a contract, such as a credit check or a warning (power terms §§ 1–5)."""

    class Kind(models.TextChoices):
        JOINTLY_LIABLE = "jointly_liable", _("Jointly liable company")
        CREDIT_CHECK = "credit_check", _("Credit check")
        SECURITY = "security", _("Security")
        OWNERSHIP = "ownership", _("Change of ownership")
        DOCUMENT = "document", _("Document")
        TRANSFER = "transfer", _("Transfer with written consent")
        WARNING = "warning", _("Warning, with its deadline")
        TERMS = "terms", _("New terms")
        INDEX = "index", _("Consumer-price adjustment")

    contract = models.ForeignKey(PowerContract, models.PROTECT, related_name="events")
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    date = models.DateField(_("date"))
    text = models.TextField(_("text"), blank=True)
    terms = models.ForeignKey(Terms, models.PROTECT, null=True)
    attachment = models.CharField(max_length=100, blank=True)

    class Meta:
        ordering = ["date", "pk"]
        triggers = [audited()]

    def __str__(self) -> str:
        return self.get_kind_display()
