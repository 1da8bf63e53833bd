"""Form fields for a party's identifiers, shared by the admin and the portal."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from billing import identifiers
from billing.customers.models import Customer, Membership, Seller
from tariffs.core.fields import ParsedField

PARSERS = {
    "postcode": identifiers.postcode,
    "phone": identifiers.phone,
    "org_number": identifiers.org_number,
    "bank_account": identifiers.bank_account,
    "meter_id": identifiers.typed_meter_id,
    "municipality": identifiers.municipality,
}


def identifier_formfield(db_field: Any, **options: Any) -> Any:
    """A `formfield_callback` that checks the identifiers among a model's fields."""
    if db_field.name in PARSERS:
        options |= {"form_class": ParsedField, "parse": PARSERS[db_field.name]}
    return db_field.formfield(**options)


def national_id_field(**options: Any) -> ParsedField:
    return ParsedField(
        label=_("National identity number"),
        parse=identifiers.national_id,
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "off"}),
        **options,
    )


class CustomerNumberField(forms.ModelChoiceField[Customer]):
    """In an admin tool, it is limited to the customers that the user may see."""

    widget = forms.TextInput
    default_error_messages = {"invalid_choice": _("There is no customer with this number.")}

    def __init__(self, **options: Any) -> None:
        super().__init__(Customer.objects.all(), to_field_name="number", **options)


class SellerForm(forms.Form):
    seller = forms.ModelChoiceField(Seller.objects.all(), label=_("Seller"), empty_label=None)


class LetterInvitationForm(forms.Form):
    level = forms.ChoiceField(
        label=_("Access"), choices=Membership.Level.choices, initial=Membership.Level.MANAGER
    )


class EmailInvitationForm(LetterInvitationForm):
    email = forms.EmailField(label=_("E-mail"))

    field_order = ("email", "level")
