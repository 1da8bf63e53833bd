"""Form fields for a party's identifiers, shared by the admin and the portal."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.records import identifiers
from billing.records.customers.models import Membership
from portal.web.annotations import ModelField
from portal.web.fields import ParsedField

PARSERS = {
    "postcode": identifiers.postcode,
    "phone": identifiers.phone,
    "org_number": identifiers.org_number,
    "bank_account": identifiers.bank_account,
    "meter_id": identifiers.typed_meter_id,
    "municipality": identifiers.municipality,
}


def identifier_formfield(db_field: ModelField, **options: Any) -> forms.Field | None:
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


class LetterInvitationForm(forms.Form):
    level = forms.ChoiceField(
        label=_("Access"), choices=Membership.Level.choices, initial=Membership.Level.MANAGER
    )


class EmailInvitationForm(LetterInvitationForm):
    email = forms.EmailField(label=_("E-mail"))

    field_order = ("email", "level")
