"""The record of a customer's consent."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.records.customers.models import Customer, Seller, User
from tariffs.core.triggers import audited


class Consent(models.Model):
    """A customer has agreed in writing that a seller's staff may deal with them."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="consents", verbose_name=_("customer")
    )
    seller = models.ForeignKey(Seller, models.PROTECT, verbose_name=_("seller"))
    date = models.DateField(_("consent given"))
    attachment = models.CharField(max_length=200, blank=True)
    recorded_at = models.DateTimeField(_("recorded"))
    author = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("by"))
    # Whether it is what made them the seller's customer.
    made_link = models.BooleanField(default=False, editable=False)
    withdrawn_at = models.DateTimeField(_("withdrawn"), null=True)

    class Meta:
        verbose_name = _("consent")
        verbose_name_plural = _("consents")
        triggers = [audited()]

    def __str__(self) -> str:
        return f"{self.customer}, {self.seller}"
