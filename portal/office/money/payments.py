"""Incoming payments: entering, placing and reversing them."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoicing.models import Invoice
from billing.money.payments import matching, operations
from billing.money.payments.models import Payment
from billing.records.customers.models import Customer, Seller
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.display import column
from portal.office.base.fields import SellerForm
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.web.annotations import Context
from portal.web.fields import DayField, NumberField, not_in_future
from tariffs import formats
from tariffs.periods import add_months

# A forgotten decimal comma makes an amount a hundred times as large.
MOST_TIMES_THE_INVOICE = 10


class WhoseForm(SellerForm):
    """Finds an invoice or a customer of one seller."""

    invoice = forms.CharField(label=_("KID or invoice number"), required=False)
    customer = forms.CharField(
        label=_("Customer number"), required=False, help_text=_("Only if no invoice is named.")
    )

    def clean(self) -> dict[str, object]:
        values, seller = self.cleaned_data, self.cleaned_data.get("seller")
        reference, number = values["invoice"].replace(" ", ""), values["customer"]
        if seller is None:
            return values
        if reference:
            found = Q(kid=reference)
            if reference.isascii() and reference.isdigit() and len(reference) < 10:
                found |= Q(number=reference)
            invoice = Invoice.objects.filter(found, seller=seller).first()
            if invoice is None:
                raise ValidationError({"invoice": _("This seller has no such invoice.")})
            if number and number != invoice.customer.number:
                raise ValidationError({"customer": _("The invoice is another customer's.")})
            return values | {"invoice": invoice, "customer": invoice.customer}
        customer = Customer.objects.filter(number=number, sellers=seller).first()
        if customer is None:
            raise ValidationError({"customer": _("There is no customer with this number.")})
        return values | {"invoice": None, "customer": customer}


class PaymentForm(WhoseForm):
    amount = NumberField(label=_("Amount, kr"), max_digits=12, decimal_places=2)
    on = DayField(label=_("Date paid"), initial=timezone.localdate, validators=[not_in_future])
    text = forms.CharField(label=_("Note"), max_length=300, required=False)


def _about_payment(invoice: Invoice | None, amount: Decimal, on: date) -> Iterator[str]:
    if invoice is None:
        if on < add_months(timezone.localdate(), -12):
            yield _("The payment's date, %(day)s, is more than a year back.") % {
                "day": formats.day(on)
            }
        return
    if on < invoice.date:
        text = _("The payment's date, %(day)s, is before the invoice's, %(invoiced)s.")
        yield text % {"day": formats.day(on), "invoiced": formats.day(invoice.date)}
    if amount > MOST_TIMES_THE_INVOICE * abs(invoice.total):
        text = _("%(amount)s is more than ten times the invoice, which is for %(total)s.")
        yield text % {"amount": formats.kroner(amount), "total": formats.kroner(invoice.total)}


def _unmatched(payment: Payment) -> bool:
    return payment.state == Payment.State.UNMATCHED


def _placed(payment: Payment) -> bool:
    return payment.state == Payment.State.PLACED and payment.amount > 0


@admin.register(Payment)
class PaymentAdmin(CustomerRowsAdmin[Payment]):
    section = Section.MONEY
    position = 10
    scope = scoping.Payments()
    editors = (Role.BILLING,)
    can_add = can_change = False
    list_display = (
        "date",
        column(_("amount"), "amount", formats.kroner),
        "customer",
        "kid",
        "state",
    )
    list_filter = ("state",)
    search_fields = ("kid__exact",)
    search_help_text = "KID"
    ordering = ("-pk",)

    def panel_context(self, request: HttpRequest, row: Payment) -> Context:
        found = matching.suggestions(row, self.sellers(request)) if _unmatched(row) else []
        return {"panel": "portal/office/money/payment.html", "suggestions": found}

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Payment) -> None:
        form.initial = {"seller": row.seller_id, "invoice": request.GET.get("invoice", "")}

    @tool(
        _("Enter a payment"),
        _("It settles its invoice first, then the oldest debt. What is left goes forward."),
        form=PaymentForm,
        on_list=True,
        moves_money=True,
        asks=lambda row, values: _about_payment(values["invoice"], values["amount"], values["on"]),
    )
    def enter(
        self,
        request: HttpRequest,
        seller: Seller,
        customer: Customer,
        invoice: Invoice | None,
        amount: Decimal,
        on: date,
        text: str = "",
    ) -> Payment:
        payment = operations.enter_payment(
            seller=seller, customer=customer, invoice=invoice, amount=amount, on=on, text=text
        )
        self.message_user(request, _("The payment is posted."))
        return payment

    @tool(
        _("Reverse"),
        _("For a payment that was entered wrongly, or that the bank took back."),
        when=_placed,
        moves_money=True,
    )
    def reverse(self, request: HttpRequest, payment: Payment) -> None:
        operations.reverse_payment(payment, on=timezone.localdate())

    @tool(
        _("Place it"),
        _("It settles its invoice first, then the oldest debt. What is left goes forward."),
        form=WhoseForm,
        when=_unmatched,
        moves_money=True,
    )
    def place(
        self,
        request: HttpRequest,
        payment: Payment,
        seller: Seller,
        customer: Customer,
        invoice: Invoice | None,
    ) -> None:
        operations.place(
            payment, on=timezone.localdate(), seller=seller, customer=customer, invoice=invoice
        )

    @tool(
        _("Move it back to the queue"),
        _("For a payment that is on the wrong customer."),
        when=_placed,
        moves_money=True,
    )
    def unplace(self, request: HttpRequest, payment: Payment) -> None:
        operations.unplace(payment, on=timezone.localdate())

    @tool(
        _("It is another payment"),
        when=lambda payment: payment.state == Payment.State.DOUBTFUL,
        moves_money=True,
    )
    def accept(self, request: HttpRequest, payment: Payment) -> None:
        matching.accept_as_new(payment)

    @tool(
        _("Set it aside"),
        _("It has come before, is not ours, or has been sent back."),
        when=lambda payment: payment.state in Payment.WAITING,
        moves_money=True,
    )
    def dismiss(self, request: HttpRequest, payment: Payment) -> None:
        operations.dismiss(payment, on=timezone.localdate())

    @tool(
        _("Set aside this file's repeats"),
        _("For a file whose payments came in another file too."),
        when=lambda payment: payment.state == Payment.State.DOUBTFUL,
        moves_money=False,
    )
    def dismiss_file(self, request: HttpRequest, payment: Payment) -> None:
        own = self.scope.rows_of(Payment.objects.all(), self.sellers(request, self.editors))
        operations.dismiss_repeats(own, like=payment)
