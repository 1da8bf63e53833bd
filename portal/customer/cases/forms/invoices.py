"""Requests about one invoice. They are reached from its page."""

from datetime import date
from decimal import Decimal
from typing import Any, ClassVar

from django import forms

from billing.invoicing.models import Invoice
from billing.money.dunning.case_kinds import AboutInvoice, MoreTime, Objection
from portal.customer.cases.forms.base import CaseForm
from portal.web.fields import DayField, NumberField
from portal.web.refusals import as_error_on
from tariffs import formats


class InvoiceField(forms.ModelChoiceField[Invoice]):
    def label_from_instance(self, obj: Invoice) -> str:
        return f"{obj}, {formats.day(obj.date)}, {obj.place}: {formats.kroner(obj.total)}"


class InvoiceForm(CaseForm):
    kind: ClassVar[AboutInvoice[Any]]
    listed = False

    invoice = InvoiceField(Invoice.objects.none(), empty_label=None)

    def prepare(self) -> None:
        self.offer_rows("invoice", self.kind.invoices_of(self.customer))


class ObjectionForm(InvoiceForm):
    kind: ClassVar[Objection] = Objection()

    amount = NumberField(min_value=Decimal("0.01"), max_digits=12, decimal_places=2)
    reason = forms.CharField(max_length=2000, widget=forms.Textarea({"rows": 4}))

    def clean(self) -> None:
        invoice, amount = self.cleaned_data.get("invoice"), self.cleaned_data.get("amount")
        if invoice and amount:
            with as_error_on(self, "amount"):
                self.kind.check_amount(invoice, amount)


class MoreTimeForm(InvoiceForm):
    kind = MoreTime()

    through = DayField()

    def clean_through(self) -> date:
        return self.not_in_past("through")
