"""Facts that are stored once and then stand: portfolio shares, and collected grid invoices."""

from django.db import models

from billing.contracts.supply.models.sites import Supply
from billing.invoicing.models import Charge, Invoice
from billing.records.ledger.models import Entry
from tariffs.core.fields import MoneyField, PercentField
from tariffs.core.triggers import permanent
from tariffs.supply.models import OreField, Portfolio


class Settlement(models.Model):
    """A portfolio's month, with the fees that held when it was first shared."""

    portfolio = models.ForeignKey(Portfolio, models.PROTECT, related_name="settlements")
    month = models.DateField()
    # For reports: what the hedging cost against spot (a gain is negative), and on how much use.
    cost = MoneyField()
    wh = models.BigIntegerField()
    fee_ore = OreField()
    success_percent = PercentField(default=0)
    trade_fee = MoneyField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["portfolio", "month"], name="settled_once")]
        triggers = permanent(may_change=("cost", "wh"))

    def __str__(self) -> str:
        return f"{self.portfolio} {self.month:%Y-%m}"


class Share(models.Model):
    """The use by which a site shares a portfolio's month.

    Meter values that are corrected later do not change it (power terms § 2.2).
    """

    settlement = models.ForeignKey(Settlement, models.PROTECT, related_name="shares")
    supply = models.ForeignKey(Supply, models.PROTECT)
    wh = models.BigIntegerField()
    # The days that `wh` is for, each a first day and a stop day. Release 1.0 did not keep them.
    days = models.JSONField(null=True)
    # `wh` came from this revision of the values, or else from this yearly estimate. If the site's
    # days change, the use of the new days comes from the same source.
    revision = models.PositiveIntegerField(null=True)
    annual_kwh = models.PositiveBigIntegerField(null=True)

    class Meta:
        triggers = permanent()

    def __str__(self) -> str:
        return str(self.wh)


class PassThrough(models.Model):
    """A grid invoice, ours or another company's, that the supplier collects (power terms § 3.3)."""

    supply = models.ForeignKey(Supply, models.PROTECT, related_name="grid_invoices")
    charge = models.OneToOneField(Charge, models.PROTECT)
    invoice = models.OneToOneField(Invoice, models.PROTECT, null=True, related_name="collected")
    # For an invoice of our own: the entry that settled it in the grid company's ledger, since the
    # customer now owes the supplier instead.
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
