"""The ledger: entries, their postings, and the open items that a customer owes or is owed."""

from collections.abc import Container
from decimal import Decimal

import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from billing.records.customers.models import Customer, Seller
from billing.records.ledger.accounts import Account
from tariffs.core.fields import MoneyField
from tariffs.core.triggers import permanent, refuse


class Entry(models.Model):
    class Kind(models.TextChoices):
        INVOICE = "invoice", _("Invoice")
        CREDIT_NOTE = "credit_note", _("Credit note")
        PAYMENT = "payment", _("Payment")
        REVERSAL = "reversal", _("Payment reversed")
        PAYOUT = "payout", _("Payout")
        FEES = "fees", _("Interest and fees")
        WRITE_OFF = "write_off", _("Written off")
        TRANSFER = "transfer", _("Transfer")

    seller = models.ForeignKey(Seller, models.PROTECT, db_index=False, verbose_name=_("seller"))
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, verbose_name=_("customer"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    date = models.DateField(_("date"))
    # The invoice number, or what else names the entry's document.
    reference = models.CharField(_("reference"), max_length=60, blank=True)

    class Meta:
        verbose_name = _("ledger entry")
        verbose_name_plural = _("ledger")
        indexes = [models.Index(fields=["seller", "date"], name="entries_by_date")]
        triggers = permanent()

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.reference}".strip()


class Posting(models.Model):
    entry = models.ForeignKey(Entry, models.PROTECT, related_name="postings")
    account = models.PositiveSmallIntegerField(_("account"), choices=Account)
    amount = MoneyField(_("amount"))
    vat_percent = models.DecimalField(_("VAT rate"), max_digits=5, decimal_places=2, null=True)

    class Meta:
        verbose_name = _("posting")
        verbose_name_plural = _("postings")
        triggers = [
            *permanent(),
            pgtrigger.Trigger(
                name="balances",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                timing=pgtrigger.Deferred,
                func=f"""
                    IF (SELECT sum(amount) FROM ledger_posting WHERE entry_id = NEW.entry_id) <> 0
                    THEN {refuse("A ledger entry must balance.")} END IF;
                    RETURN NULL;
                """,
            ),
        ]

    def __str__(self) -> str:
        return str(self.account)


class Item(models.Model):
    """Something that a customer owes (positive) or is owed (negative), until it is allocated."""

    class Kind(models.TextChoices):
        CHARGES = "charges", _("Charges")
        NORGESPRIS = "norgespris", "Norgespris"
        SUPPORT = "support", "Strømstøtte"
        FEES = "fees", _("Interest and fees")
        PAYMENT = "payment", _("Payment")

    entry = models.ForeignKey(Entry, models.PROTECT, related_name="items")
    seller = models.ForeignKey(Seller, models.PROTECT, db_index=False)
    customer = models.ForeignKey(Customer, models.PROTECT)
    kind = models.CharField(max_length=10, choices=Kind)
    due_date = models.DateField()
    amount = MoneyField()
    # Kept by the trigger on `Allocation`.
    remaining = MoneyField()
    # The entry that first billed the debt that this is part of. Null for money paid in or out.
    origin = models.ForeignKey(
        Entry, models.DO_NOTHING, null=True, related_name="+", db_index=False, db_constraint=False
    )
    # The month that it is for. `may_meet` compares these.
    period = models.DateField(null=True)
    # The entry of the invoice or credit note under whose KID it is paid and reminded of.
    document = models.ForeignKey(
        Entry, models.DO_NOTHING, null=True, related_name="+", db_index=False, db_constraint=False
    )

    class Meta:
        indexes = [
            models.Index(
                fields=["seller", "due_date"], condition=~Q(remaining=0), name="open_items"
            )
        ]
        constraints = [
            models.CheckConstraint(
                name="item_not_overallocated",
                condition=Q(remaining__range=(Decimal(0), F("amount")))
                | Q(remaining__range=(F("amount"), Decimal(0))),
            )
        ]
        triggers = [
            *permanent(may_change=("remaining",)),
            pgtrigger.Trigger(
                name="moved_by_allocations",
                when=pgtrigger.Before,
                operation=pgtrigger.Update,
                func=f"""
                    IF pg_trigger_depth() < 2 THEN
                        {refuse("Only an allocation changes what remains of an item.")}
                    END IF;
                    RETURN NEW;
                """,
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.amount}"

    @property
    def is_principal(self) -> bool:
        """Part of what a debt itself comes to, and not its interest, fees, loss or transfer."""
        beside = (Entry.Kind.FEES, Entry.Kind.WRITE_OFF, Entry.Kind.TRANSFER)
        return self.kind != Item.Kind.FEES and self.entry.kind not in beside

    @property
    def is_loss(self) -> bool:
        return self.entry.kind == Entry.Kind.WRITE_OFF

    @property
    def is_overpayment(self) -> bool:
        """Whether this credit is the customer's own money, from a payment or a credited invoice."""
        credited = self.entry.kind == Entry.Kind.CREDIT_NOTE and self.kind not in SCHEME_KINDS
        return self.kind == Item.Kind.PAYMENT or credited

    def is_kept_by(self, reserved: Container[int]) -> bool:
        """Whether this is a credit on one of these debts, or is one of these payments."""
        return self.remaining < 0 and (self.origin_id or self.entry_id) in reserved

    def may_meet(self, debt: "Item") -> bool:
        """Whether this credit may be set against the debt.

        A Norgespris or strømstøtte credit is never set against an earlier month, unless that debt
        is owed under the same scheme.
        """
        earlier = self.period is not None and debt.period is not None and debt.period < self.period
        return not (earlier and self.kind in SCHEME_KINDS and debt.kind != self.kind)


SCHEME_KINDS = (Item.Kind.NORGESPRIS, Item.Kind.SUPPORT)


class Allocation(models.Model):
    """A credit set against a debt. A negative amount undoes an earlier one."""

    debt = models.ForeignKey(Item, models.PROTECT, related_name="allocations_in")
    credit = models.ForeignKey(Item, models.PROTECT, related_name="allocations_out")
    amount = MoneyField()
    date = models.DateField()

    class Meta:
        triggers = [
            *permanent(),
            pgtrigger.Trigger(
                name="allocates",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                declare=[("debt", "ledger_item"), ("credit", "ledger_item")],
                func=f"""
                    UPDATE ledger_item SET remaining = remaining - NEW.amount
                    WHERE id = NEW.debt_id RETURNING * INTO STRICT debt;
                    UPDATE ledger_item SET remaining = remaining + NEW.amount
                    WHERE id = NEW.credit_id RETURNING * INTO STRICT credit;
                    IF debt.amount <= 0 OR credit.amount >= 0
                        OR (debt.seller_id, debt.customer_id)
                            <> (credit.seller_id, credit.customer_id)
                    THEN
                        {refuse("Set-off needs a debt and a credit of one customer and seller.")}
                    END IF;
                    IF credit.kind IN ('norgespris', 'support') AND debt.kind <> credit.kind
                        AND debt.period < credit.period AND NEW.amount > 0
                    THEN
                        {refuse("A scheme credit is never set against earlier grid rent.")}
                    END IF;
                    RETURN NULL;
                """,
            ),
        ]

    def __str__(self) -> str:
        return str(self.amount)
