"""Invoices, and the records of what has been billed."""

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.records.customers.models import Customer, Seller
from billing.records.ledger.models import Entry
from tariffs import formats
from tariffs.core.fields import MoneyField
from tariffs.core.triggers import audited, permanent, refuse
from tariffs.periods import Days, Month


class Series(models.Model):
    """A seller's last invoice number. Issuing holds this row's lock until it commits."""

    seller = models.OneToOneField(Seller, models.PROTECT, primary_key=True)
    last_number = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.last_number)


def _adds_up(invoice_id: str) -> str:
    return f"""
        IF EXISTS (
            SELECT FROM invoicing_invoice AS invoice WHERE id = {invoice_id}
            AND (total - vat, line_count) IS DISTINCT FROM (
                SELECT (coalesce(sum(amount), 0)::numeric, count(*)::integer)
                FROM invoicing_invoiceline WHERE invoice_id = invoice.id
            )
        ) THEN {refuse("The lines of an invoice must add up to it.")} END IF;
    """


class Invoice(models.Model):
    """An invoice or a credit note, with its own copy of all that it shows."""

    seller = models.ForeignKey(Seller, models.PROTECT, db_index=False, verbose_name=_("seller"))
    number = models.PositiveIntegerField(_("number"))
    kid = models.CharField("KID", max_length=25, unique=True)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="invoices", verbose_name=_("customer")
    )
    contract_kind = models.CharField(max_length=20)
    contract_id = models.BigIntegerField()
    place = models.CharField(_("concerns"), max_length=300)
    meter_id = models.CharField(_("meter ID"), max_length=18, blank=True)
    # The month of the run that issued it.
    month = models.DateField(_("month"))
    start_date = models.DateField()
    stop_date = models.DateField()
    date = models.DateField(_("invoice date"))
    due_date = models.DateField(_("due date"))
    language = models.CharField(max_length=2)
    consumer = models.BooleanField()
    seller_copy = models.JSONField()
    buyer_copy = models.JSONField()
    details = models.JSONField()
    line_count = models.IntegerField()
    vat = MoneyField(_("VAT"))
    total = MoneyField(_("total"))
    # How much was set off in the ledger as it was issued, with the sign of the total.
    set_off = MoneyField()
    credits = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="credit_note", verbose_name=_("credits")
    )
    entry = models.OneToOneField(Entry, models.PROTECT, related_name="invoice")

    class Meta:
        verbose_name = _("invoice")
        verbose_name_plural = _("invoices")
        constraints = [models.UniqueConstraint(fields=["number", "seller"], name="number_once")]
        indexes = [
            models.Index(fields=["contract_id", "contract_kind"], name="invoices_by_contract"),
            models.Index(fields=["month", "seller"], name="invoices_by_month"),
        ]
        triggers = [
            *permanent(),
            pgtrigger.Trigger(
                name="whole_and_in_series",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                timing=pgtrigger.Deferred,
                func=f"""
                    {_adds_up("NEW.id")}
                    IF NEW.number <> 1 AND NOT EXISTS (
                        SELECT FROM invoicing_invoice
                        WHERE seller_id = NEW.seller_id AND number = NEW.number - 1
                    ) THEN {refuse("Invoice numbers must have no gap.")} END IF;
                    RETURN NULL;
                """,
            ),
        ]

    def __str__(self) -> str:
        return f"{self.title} {self.number}"

    @property
    def title(self) -> str:
        return str(_("Credit note") if self.credits_id else _("Invoice"))

    @property
    def days(self) -> Days:
        return Days(self.start_date, self.stop_date)

    @property
    def billed_month(self) -> Month:
        return Month.of(self.month)

    @property
    def service(self) -> str:
        return str(self.seller_copy["service"])

    @property
    def file_stem(self) -> str:
        return f"{self.service}-{self.number}"


class InvoiceLine(models.Model):
    """One line of an invoice. Its amount is without VAT."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="lines", db_index=False)
    position = models.PositiveSmallIntegerField()
    code = models.CharField(max_length=30)
    text = models.CharField(max_length=300)
    quantity = models.DecimalField(max_digits=18, decimal_places=6)
    unit = models.CharField(max_length=10)
    unit_price = models.DecimalField(max_digits=20, decimal_places=8)
    amount = MoneyField()
    vat_percent = models.DecimalField(max_digits=5, decimal_places=2, null=True)
    # The month that the line prices or corrects. Null for a one-off charge.
    month = models.DateField(null=True)
    is_correction = models.BooleanField(default=False)
    basis = models.JSONField(null=True)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["invoice", "position"], name="line_once")]
        indexes = [
            models.Index(fields=["month"], condition=Q(is_correction=True), name="corrections")
        ]
        triggers = [
            *permanent(),
            # With the invoice's own count and sum, this keeps lines from being added later.
            pgtrigger.Trigger(
                name="within_count",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                level=pgtrigger.Statement,
                referencing=pgtrigger.Referencing(new="added"),
                func=f"""
                    IF EXISTS (
                        SELECT FROM added WHERE position NOT BETWEEN 1 AND (
                            SELECT line_count FROM invoicing_invoice WHERE id = added.invoice_id
                        )
                    ) THEN {refuse("No line can be added to an issued invoice.")} END IF;
                    RETURN NULL;
                """,
            ),
        ]

    def __str__(self) -> str:
        return self.text


class Claim(models.Model):
    """The record that a month or a one-off charge is billed. A credit note releases it."""

    contract_kind = models.CharField(max_length=20)
    contract_id = models.BigIntegerField()
    month = models.DateField(null=True)
    # Names a one-off charge or a correction.
    key = models.CharField(max_length=80, blank=True)
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="claims")
    facts = models.JSONField(null=True)
    released = models.BooleanField(default=False)
    # Something that the month rests on has changed since, so it is priced again.
    stale = models.BooleanField(default=False)
    # An earlier release billed it, and `setup` has not yet checked it by today's rules.
    unchecked = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["contract_id", "contract_kind", "month"],
                condition=Q(released=False, month__isnull=False),
                name="month_billed_once",
            ),
            models.UniqueConstraint(
                fields=["key"], condition=Q(released=False, month=None), name="charge_billed_once"
            ),
        ]
        indexes = [
            models.Index(fields=["month"], name="claims_by_month"),
            models.Index(fields=["contract_id"], condition=Q(stale=True), name="stale_claims"),
            models.Index(fields=["month"], condition=Q(unchecked=True), name="unchecked_claims"),
        ]
        triggers = [
            *permanent(may_change=("released", "stale", "unchecked")),
            pgtrigger.Trigger(
                name="released_by_credit_note",
                when=pgtrigger.Before,
                operation=pgtrigger.UpdateOf("released"),
                func=f"""
                    IF NEW.released <> EXISTS (
                        SELECT FROM invoicing_invoice WHERE credits_id = NEW.invoice_id
                    ) THEN {refuse("Only a credit note releases a claim.")} END IF;
                    RETURN NEW;
                """,
            ),
        ]

    def __str__(self) -> str:
        return self.key or f"{self.contract_kind} {self.contract_id} {self.month}"

    @property
    def billed_month(self) -> Month:
        if self.month is None:
            raise ValueError("A one-off claim has no month.")
        return Month.of(self.month)

    @classmethod
    def standing(cls, kind: str) -> models.QuerySet["Claim"]:
        """The months that are billed for a kind of contract."""
        return cls.objects.filter(contract_kind=kind, released=False, month__isnull=False)


class RunMonth(models.Model):
    """A seller has run this month, so whatever is unbilled in it is taken by the next run."""

    seller = models.ForeignKey(Seller, models.PROTECT)
    month = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["seller", "month"], name="run_month_once")]

    def __str__(self) -> str:
        return str(Month.of(self.month))


class Charge(models.Model):
    """A one-off amount that goes on a contract's first invoice from its date."""

    seller = models.ForeignKey(Seller, models.PROTECT, verbose_name=_("seller"))
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"))
    contract_kind = models.CharField(max_length=20)
    contract_id = models.BigIntegerField()
    date = models.DateField(_("date"))
    code = models.CharField(_("code"), max_length=30)
    text = models.CharField(_("text"), max_length=200)
    quantity = models.DecimalField(_("quantity"), max_digits=18, decimal_places=6)
    unit = models.CharField(max_length=10, default="each")
    unit_price = models.DecimalField(_("price"), max_digits=20, decimal_places=8)
    amount = MoneyField(_("amount"))
    vat_percent = models.DecimalField(_("VAT rate"), max_digits=5, decimal_places=2, null=True)
    invoice = models.ForeignKey(
        Invoice, models.PROTECT, null=True, related_name="charges", verbose_name=_("invoice")
    )
    withdrawn = models.BooleanField(_("withdrawn"), default=False)
    # For a reduction, the invoice that was disputed.
    reduces = models.ForeignKey(Invoice, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = _("one-off charge")
        verbose_name_plural = _("one-off charges")
        indexes = [
            models.Index(fields=["contract_id", "contract_kind"], name="charges_by_contract")
        ]
        triggers = [*permanent(may_change=("invoice_id", "withdrawn")), audited()]

    def __str__(self) -> str:
        return self.text

    @classmethod
    def waiting(cls, kind: str) -> models.QuerySet["Charge"]:
        return cls.objects.filter(contract_kind=kind, invoice=None, withdrawn=False)


class Release(models.Model):
    """Staff have looked at a doubt about a contract, and let it be billed."""

    contract_kind = models.CharField(max_length=20)
    contract_id = models.BigIntegerField(db_index=True)
    key = models.CharField(max_length=80)

    class Meta:
        triggers = [audited()]

    def __str__(self) -> str:
        return self.key


class LateCorrection(models.Model):
    """A Norgespris correction past its six months, for staff to decide."""

    class State(models.TextChoices):
        OPEN = "open", _("To decide")
        APPROVED = "approved", _("To be corrected")
        WAIVED = "waived", _("Not corrected")

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="late_corrections")
    amount = MoneyField(_("amount"), help_text=_("Positive when the customer would pay."))
    state = models.CharField(_("status"), max_length=10, choices=State, default=State.OPEN)

    class Meta:
        verbose_name = _("late correction")
        verbose_name_plural = _("late corrections")
        triggers = [audited()]

    def __str__(self) -> str:
        return str(self.claim.invoice)


class Upgrade(models.Model):
    """While this row exists, `setup` has not checked an earlier release's invoices."""

    # The last `Change` from before the upgrade. Later ones come of the migrations themselves.
    last_change = models.BigIntegerField(null=True)

    def __str__(self) -> str:
        return str(self.last_change)


class OldError(models.Model):
    """An amount that an earlier release billed wrongly, for staff to decide on."""

    class State(models.TextChoices):
        OPEN = "open", _("To decide")
        APPROVED = "approved", _("To be corrected")
        WAIVED = "waived", _("Not corrected")

    seller = models.ForeignKey(Seller, models.PROTECT, verbose_name=_("seller"))
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"))
    contract_kind = models.CharField(max_length=20)
    contract_id = models.BigIntegerField(db_index=True)
    place = models.CharField(_("concerns"), max_length=300)
    meter_id = models.CharField(_("meter ID"), max_length=18, blank=True)
    # Null for derived charges, which belong to no month.
    month = models.DateField(_("month"), null=True)
    # The differences: each is a line code, a VAT rate or null, and an amount without VAT.
    lines = models.JSONField()
    amount = MoneyField(_("amount"), help_text=_("Positive when the customer would pay."))
    state = models.CharField(_("status"), max_length=10, choices=State, default=State.OPEN)

    class Meta:
        verbose_name = _("error from before an upgrade")
        verbose_name_plural = _("errors from before an upgrade")
        triggers = [audited()]

    def __str__(self) -> str:
        return self.place

    @property
    def reason(self) -> str:
        text = _(
            "An upgrade found %(amount)s to correct for %(what)s. It is not billed until staff "
            "decide, under errors from before an upgrade."
        )
        what = formats.month_name(Month.of(self.month)) if self.month else _("one-off charges")
        return text % {"amount": formats.kroner(self.amount), "what": what}


class Document(models.Model):
    """An invoice's PDF. The row waits with no path until the PDF is stored, once."""

    invoice = models.OneToOneField(Invoice, models.PROTECT, primary_key=True)
    path = models.CharField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    # A PDF that fails is tried again later, behind the others.
    retry_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["invoice"], condition=Q(path=""), name="pdfs_to_make")]
        triggers = [
            pgtrigger.Trigger(
                name="stored_once",
                when=pgtrigger.Before,
                operation=pgtrigger.Update | pgtrigger.Delete,
                func=f"""
                    IF TG_OP = 'DELETE' OR OLD.path <> '' THEN
                        {refuse("A stored document is permanent.")}
                    END IF;
                    RETURN NEW;
                """,
            )
        ]

    def __str__(self) -> str:
        return self.path
