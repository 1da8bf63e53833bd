"""What is settled once and then stands: portfolio shares, exits and collected grid invoices."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.invoicing.models import Charge, Invoice
from billing.ledger.models import Entry
from billing.supply.models.sites import Supply
from tariffs.core.fields import MoneyField
from tariffs.core.triggers import audited, permanent
from tariffs.supply.models import OreField, Portfolio


class Settlement(models.Model):
    portfolio = models.ForeignKey(Portfolio, models.PROTECT, related_name="settlements")
    month = models.DateField()
    # What the hedging cost against spot. A gain is negative.
    cost = MoneyField()
    wh = models.BigIntegerField()
    fee_ore = OreField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["portfolio", "month"], name="settled_once")]
        triggers = permanent()

    def __str__(self) -> str:
        return f"{self.portfolio} {self.month:%Y-%m}"


class Share(models.Model):
    settlement = models.ForeignKey(Settlement, models.PROTECT, related_name="shares")
    supply = models.ForeignKey(Supply, models.PROTECT)
    wh = models.BigIntegerField()
    hedge = MoneyField()
    success_fee = MoneyField()
    trade_fee = MoneyField()

    class Meta:
        triggers = permanent()

    def __str__(self) -> str:
        return str(self.hedge)


class Exit(models.Model):
    """A site's hedges that were left before delivery, to be settled at their market value."""

    supply = models.ForeignKey(
        Supply, models.PROTECT, related_name="exits", verbose_name=_("supplied site")
    )
    stop_date = models.DateField()
    valued_date = models.DateField(_("valued at the close of"))
    # Each is a month, an area, kWh and a price in kr/kWh.
    positions = models.JSONField()
    settled = models.BooleanField(_("valued and charged"), default=False)
    charges = models.ManyToManyField(Charge, related_name="+")

    class Meta:
        verbose_name = _("hedge that was left")
        verbose_name_plural = _("hedges that were left")
        triggers = [audited()]

    def __str__(self) -> str:
        return str(self.supply)


class PassThrough(models.Model):
    """A grid invoice that the supplier collects: our own grid company's, or another's."""

    supply = models.ForeignKey(Supply, models.PROTECT, related_name="grid_invoices")
    charge = models.OneToOneField(Charge, models.PROTECT)
    invoice = models.OneToOneField(Invoice, models.PROTECT, null=True, related_name="collected")
    # What moved the receivable out of our own grid company's ledger.
    transfer = models.OneToOneField(Entry, models.PROTECT, null=True)
    org_number = models.CharField(max_length=9)
    number = models.CharField(max_length=30)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["org_number", "number"], name="collected_once")
        ]
        triggers = permanent()

    def __str__(self) -> str:
        return self.number
