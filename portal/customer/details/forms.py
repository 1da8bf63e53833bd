from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.records.customers.models import Customer, Membership
from portal.web.customer_fields import EmailInvitationForm, identifier_formfield
from portal.web.edit_forms import CustomerEditForm


class ContactForm(CustomerEditForm):
    class Meta:
        model = Customer
        fields = (
            "address",
            "postcode",
            "city",
            "phone",
            "email",
            "language",
            "delivery",
            "reference",
        )
        formfield_callback = identifier_formfield

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._has_chosen = self.instance.delivery == self.instance.channel
        self.initial["delivery"] = self.instance.channel
        delivery = cast(forms.ChoiceField, self.fields["delivery"])
        delivery.required, delivery.help_text = True, ""
        delivery.choices = [
            choice
            for choice in Customer.Delivery.choices
            if self.instance.org_number or choice[0] != Customer.Delivery.EHF
        ]
        if not self.instance.org_number:
            del self.fields["reference"]

    def edits(self) -> dict[str, Any]:
        """Saving makes the channel that is shown a choice, which a new address does not move."""
        delivery = self.cleaned_data["delivery"]
        is_current = delivery == self.initial["delivery"]
        chosen = {"delivery": delivery} if is_current and not self._has_chosen else {}
        return super().edits() | chosen

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("delivery") == Customer.Delivery.EMAIL and values.get("email") == "":
            self.add_error("email", _("We need it to send invoices by e-mail."))


class BankAccountForm(CustomerEditForm):
    class Meta:
        model = Customer
        fields = ("bank_account",)
        formfield_callback = identifier_formfield


class ShareForm(EmailInvitationForm):
    level = forms.ChoiceField(
        label=_("Access"),
        choices=Membership.Level.choices[:2],
        initial=Membership.Level.VIEWER,
        widget=forms.RadioSelect,
    )
