from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.customers.admin import CustomerRowsAdmin
from billing.customers.models import Customer, Seller
from billing.invoicing.models import Invoice
from billing.payments import operations
from billing.payments.models import Payment
from tariffs import formats
from tariffs.core.admin_base import column, tool
from tariffs.core.fields import DayField, NumberField, not_in_future
from tariffs.core.staff import Role, Section


class WhoseForm(forms.Form):
    """Finds an invoice or a customer of one seller."""

    invoice = forms.CharField(label=_("KID or invoice number"), required=False)
    customer = forms.CharField(
        label=_("Customer number"), required=False, help_text=_("Only if no invoice is named.")
    )

    def seller_chosen(self) -> Seller | None:
        return self.cleaned_data.get("seller")

    def clean(self) -> dict[str, Any]:
        values, seller = self.cleaned_data, self.seller_chosen()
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
    seller = forms.ModelChoiceField(Seller.objects.all(), label=_("Seller"), empty_label=None)
    amount = NumberField(label=_("Amount, kr"), max_digits=12, decimal_places=2)
    on = DayField(label=_("Date paid"), initial=timezone.localdate, validators=[not_in_future])
    text = forms.CharField(label=_("Note"), max_length=300, required=False)

    field_order = ("seller",)


@admin.register(Payment)
class PaymentAdmin(CustomerRowsAdmin):
    section = Section.BILLING
    position = 40
    seller_path = "seller"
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

    @tool(
        _("Enter a payment"),
        _("It settles its invoice first, then the oldest debt. What is left goes forward."),
        form=PaymentForm,
        on_list=True,
    )
    def enter(self, request: HttpRequest, **values: Any) -> Payment:
        payment = operations.enter_payment(**values)
        self.message_user(request, _("The payment is posted."))
        return payment

    @tool(
        _("Reverse"),
        _("For a payment that was entered wrongly, or that the bank took back."),
        when=lambda payment: payment.state == Payment.State.PLACED,
    )
    def reverse(self, request: HttpRequest, payment: Payment) -> None:
        operations.reverse_payment(payment, on=timezone.localdate())
