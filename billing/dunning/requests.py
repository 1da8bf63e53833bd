"""Disputing part of an invoice, and asking for more time."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, cast

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.cases.kinds import CaseForm, CaseKind
from billing.cases.models import Case
from billing.dunning.extensions import give_more_time
from billing.dunning.models import Dispute
from billing.invoicing import drafting
from billing.invoicing.billers import biller_of
from billing.invoicing.charges import add_charge
from billing.invoicing.models import Invoice
from billing.letters.content import Content
from tariffs import formats
from tariffs.core.fields import DayField, NumberField
from tariffs.core.staff import Service
from tariffs.periods import oslo_date


class InvoiceField(forms.ModelChoiceField[Invoice]):
    def label_from_instance(self, obj: Invoice) -> str:
        return f"{obj}, {formats.day(obj.date)}, {obj.place}: {formats.kroner(obj.total)}"


class InvoiceForm(CaseForm):
    invoice = InvoiceField(Invoice.objects.none(), label=_("Invoice"), empty_label=None)

    def prepare(self) -> None:
        standing = self.customer.invoices.filter(total__gt=0, credits=None, credit_note=None)
        cast(Any, self.fields["invoice"]).queryset = standing.defer("details").order_by("-pk")


class AboutInvoice(CaseKind):
    services = Service.values
    listed = False

    def service_for(self, values: dict[str, Any]) -> str:
        return str(values["invoice"].service)


class ObjectionForm(InvoiceForm):
    amount = NumberField(
        label=_("The amount that you dispute, kr"),
        min_value=Decimal("0.01"),
        max_digits=12,
        decimal_places=2,
    )
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea({"rows": 4}))

    def clean(self) -> dict[str, Any]:
        invoice, amount = self.cleaned_data.get("invoice"), self.cleaned_data.get("amount")
        if invoice and amount and amount > invoice.total:
            self.add_error(
                "amount", _("At most %(amount)s.") % {"amount": formats.kroner(invoice.total)}
            )
        return self.cleaned_data


class UpholdForm(forms.Form):
    reduction = NumberField(
        label=_("Reduction without VAT, kr"),
        min_value=0,
        max_digits=12,
        decimal_places=2,
        initial=0,
        help_text=_(
            "The invoice is credited and issued anew. Mend wrong data first, or give a reduction."
        ),
    )


class Objection(AboutInvoice):
    name = "dispute"
    title = _("Dispute an invoice")
    intro = _(
        "Pay the rest as usual. If the invoice turns out to be right, "
        "interest runs from its due date."
    )
    form = ObjectionForm
    approval = UpholdForm

    def opened(self, case: Case, values: dict[str, Any], now: datetime) -> None:
        Dispute.objects.create(case=case, invoice=values["invoice"], amount=values["amount"])

    def approve(self, case: Case, *, now: datetime, **values: Any) -> Content:
        invoice, today = case.dispute.invoice, oslo_date(now)
        content, kind = (
            Content(gettext("We agree with you about %(invoice)s") % {"invoice": invoice}),
            invoice.contract_kind,
        )
        if values["reduction"]:
            contract = biller_of(kind).contracts().get(pk=invoice.contract_id)
            text, amount = _("Reduction"), -values["reduction"]
            add_charge(kind, contract, code="reduction", text=text, amount=amount, on=invoice.month)
        if not Invoice.objects.filter(credits=invoice).exists():
            drafting.credit_and_reissue(
                invoice, reason=gettext("Your objection is upheld."), on=today
            )
        return content.say(gettext("It is cancelled, and a new one takes its place."))


class MoreTimeForm(InvoiceForm):
    through = DayField(label=_("I can pay by"))

    def clean_through(self) -> date:
        return self.not_in_past("through")


class GrantForm(forms.Form):
    through = DayField(label=_("Pay by"))


class MoreTime(AboutInvoice):
    name = "more_time"
    title = _("Ask for more time to pay")
    intro = _("If we agree, you get no reminder before that day. Interest runs from the due date.")
    form = MoreTimeForm
    approval = GrantForm

    def approve(self, case: Case, *, now: datetime, **values: Any) -> Content:
        given = give_more_time(
            Invoice.objects.get(pk=case.data["invoice"]), through=values["through"]
        )
        content = Content(gettext("More time for %(invoice)s") % {"invoice": given.invoice})
        return content.facts((_("Pay by"), given)).say(gettext("Interest runs from the due date."))
