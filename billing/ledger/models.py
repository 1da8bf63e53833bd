from decimal import Decimal

import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from billing.customers.models import Customer, Seller
from billing.ledger.accounts import Account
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
                        AND debt.entry_id < credit.entry_id
                    THEN
                        {refuse("A scheme credit is never set against earlier grid rent.")}
                    END IF;
                    RETURN NULL;
                """,
            ),
        ]

    def __str__(self) -> str:
        return str(self.amount)
