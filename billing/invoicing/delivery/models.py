"""How each invoice reaches its customer."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.invoicing.models import Invoice
from billing.records.customers.models import Customer, Seller
from billing.records.letters.models import Letter
from billing.records.outbox.models import Outgoing
from tariffs import formats


class PrintBatch(models.Model):
    """Invoices and letters for the post, as one PDF."""

    seller = models.ForeignKey(Seller, models.PROTECT, verbose_name=_("seller"))
    created_at = models.DateTimeField(_("date"))
    size = models.PositiveIntegerField(_("items"))
    letters = models.ManyToManyField(Letter, related_name="+", editable=False)
    path = models.CharField(max_length=200, blank=True, editable=False)

    class Meta:
        verbose_name = _("print batch")
        verbose_name_plural = _("print batches")

    def __str__(self) -> str:
        return f"#{self.pk} {formats.day(self.created_at)}"


class Delivery(Outgoing):
    """One invoice on its way by e-mail, EHF or post."""

    invoice = models.OneToOneField(Invoice, models.PROTECT, verbose_name=_("invoice"))
    channel = models.CharField(_("channel"), max_length=10, choices=Customer.Delivery)
    batch = models.ForeignKey(
        PrintBatch,
        models.PROTECT,
        null=True,
        related_name="deliveries",
        verbose_name=_("print batch"),
    )

    class Meta(Outgoing.Meta):
        verbose_name = _("delivery")
        verbose_name_plural = _("deliveries")

    def __str__(self) -> str:
        return str(self.invoice)
