from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.customers.models import Customer, Seller
from billing.invoicing.models import Invoice
from billing.ledger.models import Entry
from tariffs import formats
from tariffs.core.fields import MoneyField
from tariffs.core.triggers import audited, permanent


class Payment(models.Model):
    """Money that came into a seller's account."""

    class State(models.TextChoices):
        PLACED = "placed", _("Placed")
        REVERSED = "reversed", _("Reversed")

    seller = models.ForeignKey(Seller, models.PROTECT, verbose_name=_("seller"))
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, verbose_name=_("customer"))
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, verbose_name=_("invoice"))
    amount = MoneyField(_("amount"))
    date = models.DateField(_("date"))
    kid = models.CharField("KID", max_length=35, blank=True)
    text = models.CharField(_("text"), max_length=300, blank=True)
    state = models.CharField(_("status"), max_length=10, choices=State)
    entry = models.ForeignKey(Entry, models.PROTECT, null=True, verbose_name=_("ledger entry"))

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        triggers = [
            *permanent(may_change=("customer_id", "invoice_id", "state", "entry_id")),
            audited(),
        ]

    def __str__(self) -> str:
        return f"{formats.kroner(self.amount)} {formats.day(self.date)}"
