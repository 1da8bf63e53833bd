"""Who gets an SMS when a site with flexible load is disconnected. Customers and staff enter it."""

from django import forms

from billing.contracts.grid_services.case_kinds.flexible import CONTACT_QUESTIONS as LABELS
from billing.records import identifiers
from portal.web.fields import ParsedField


class ContactsForm(forms.Form):
    name = forms.CharField(label=LABELS["name"], max_length=200)
    phone = ParsedField(label=LABELS["phone"], parse=identifiers.phone)
    second_name = forms.CharField(label=LABELS["second_name"], max_length=200, required=False)
    second_phone = ParsedField(
        label=LABELS["second_phone"], parse=identifiers.phone, required=False
    )
