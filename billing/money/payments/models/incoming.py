"""Bank files, the payments in them, and write-offs."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.invoicing.models import Invoice
from billing.records.customers.models import Customer, Seller
from billing.records.ledger.models import Entry
from tariffs import formats
from tariffs.core.fields import MoneyField
from tariffs.core.triggers import audited, permanent


class BankFile(models.Model):
    name = models.CharField(max_length=255)
    format = models.CharField(max_length=10)
    # A hash of the transactions, so that a file is known again under another name, encoding or line
    # ending.
    digest = models.CharField(max_length=64, unique=True)

    class Meta:
        triggers = permanent()

    def __str__(self) -> str:
        return self.name


class Payment(models.Model):
    """Money that came into an account. A negative amount is money that the bank took back."""

    class State(models.TextChoices):
        PLACED = "placed", _("Placed")
        UNMATCHED = "unmatched", _("To be placed")
        DOUBTFUL = "doubtful", _("May have come before")
        REVERSED = "reversed", _("Reversed")
        DISMISSED = "dismissed", _("Set aside")

    WAITING = (State.UNMATCHED, State.DOUBTFUL)

    # Null when the account is no seller's, or the currency is not kroner.
    seller = models.ForeignKey(Seller, models.PROTECT, null=True, verbose_name=_("seller"))
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, verbose_name=_("customer"))
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, verbose_name=_("invoice"))
    amount = MoneyField(_("amount"))
    currency = models.CharField(_("currency"), max_length=3, default="NOK")
    date = models.DateField(_("date"))
    kid = models.CharField("KID", max_length=35, blank=True, db_index=True)
    account = models.CharField(_("to account"), max_length=40, blank=True)
    payer = models.CharField(_("payer"), max_length=140, blank=True)
    text = models.CharField(_("text"), max_length=300, blank=True)
    reference = models.CharField(_("the bank's reference"), max_length=40, blank=True)
    file = models.ForeignKey(BankFile, models.PROTECT, null=True, verbose_name=_("file"))
    looks_like = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", verbose_name=_("looks like")
    )
    state = models.CharField(_("status"), max_length=10, choices=State)
    # The entry that credited the customer. For an unmatched payment, the one that posted it as not
    # yet placed.
    entry = models.ForeignKey(Entry, models.PROTECT, null=True, verbose_name=_("ledger entry"))

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        indexes = [
            models.Index(fields=["date", "amount"], name="payments_by_day"),
            models.Index(
                fields=["state"],
                condition=Q(state__in=["unmatched", "doubtful"]),
                name="payments_waiting",
            ),
        ]
        triggers = [
            *permanent(may_change=("seller_id", "customer_id", "invoice_id", "state", "entry_id")),
            audited(hide=("payer", "text")),
        ]

    def __str__(self) -> str:
        return f"{formats.number(self.amount, 2)} {self.currency} {formats.day(self.date)}"


class WriteOff(models.Model):
    """A debt that is given up. A negative amount lessens the loss."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="write_offs")
    amount = MoneyField()
    reason = models.CharField(max_length=200, blank=True)
    entry = models.OneToOneField(Entry, models.PROTECT)
    # True if a payment or a change in the debt caused the row, and not a decision by staff.
    follows = models.BooleanField(default=False)

    class Meta:
        triggers = [*permanent(), audited()]

    def __str__(self) -> str:
        return formats.kroner(self.amount)
