from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from billing.records.customers.models import Customer, Seller, User
from billing.records.ledger.models import Entry
from tariffs import formats
from tariffs.core.fields import MoneyField
from tariffs.core.triggers import audited


class PayoutBatch(models.Model):
    class State(models.TextChoices):
        PROPOSED = "proposed", _("Waiting for approval")
        APPROVED = "approved", _("Approved")
        DISCARDED = "discarded", _("Discarded")

    seller = models.ForeignKey(Seller, models.PROTECT, verbose_name=_("seller"))
    state = models.CharField(_("status"), max_length=10, choices=State, default=State.PROPOSED)
    proposed_at = models.DateTimeField(_("proposed"))
    # Both are null for a batch that the operator paid out by command.
    proposed_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name=_("proposed by")
    )
    approved_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name=_("approved by")
    )
    # The pain.001 file for the bank. It is saved in the same transaction as the postings.
    pain = models.BinaryField(null=True)

    class Meta:
        verbose_name = _("payout batch")
        verbose_name_plural = _("payout batches")
        constraints = [
            models.UniqueConstraint(
                fields=["seller"], condition=Q(state="proposed"), name="one_proposal"
            ),
            models.CheckConstraint(
                name="approved_by_another", condition=~Q(approved_by=F("proposed_by"))
            ),
        ]
        triggers = [audited(hide=("pain",))]

    def __str__(self) -> str:
        return f"#{self.pk} {formats.day(self.proposed_at)}"


class Payout(models.Model):
    batch = models.ForeignKey(
        PayoutBatch, models.PROTECT, related_name="payouts", verbose_name=_("payout batch")
    )
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"))
    account = models.CharField(_("account number"), max_length=11)
    amount = MoneyField(_("amount"))
    due_date = models.DateField(_("due date"))
    item_ids = ArrayField(models.BigIntegerField())
    # Null until the batch is approved, and for a payout that was left out then.
    entry = models.OneToOneField(Entry, models.PROTECT, null=True, verbose_name=_("ledger entry"))
    returned = models.BooleanField(_("came back"), default=False)

    class Meta:
        verbose_name = _("payout")
        verbose_name_plural = _("payouts")

    def __str__(self) -> str:
        return formats.kroner(self.amount)
