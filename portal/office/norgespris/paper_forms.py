"""What staff type in from a paper form."""

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.norgespris.operations import check_postmark
from billing.records import identifiers
from portal.office.base.fields import MeterField
from portal.web.fields import AttachmentField, DayField, ParsedField, not_in_future
from portal.web.refusals import as_error_on


def _person_or_company(text: str) -> str:
    is_company = sum(letter.isdigit() for letter in text) == 9
    return identifiers.org_number(text) if is_company else identifiers.national_id(text)


class PaperForm(forms.Form):
    point = MeterField()
    number = ParsedField(
        label=_("National identity or organisation number"),
        parse=_person_or_company,
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    postmark_date = DayField(label=_("Postmark"), required=False)
    received_date = DayField(
        label=_("Received"), initial=timezone.localdate, validators=[not_in_future]
    )
    scan = AttachmentField(label=_("Scan of the form"))
    signed = forms.BooleanField(label=_("The form is signed"))

    def clean(self) -> None:
        values = self.cleaned_data
        postmark, received = values.get("postmark_date"), values.get("received_date")
        if received:
            with as_error_on(self, "postmark_date"):
                check_postmark(postmark, received)


class PaperOrderForm(PaperForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    phone = ParsedField(label=_("Phone"), parse=identifiers.phone)
    email = forms.EmailField(label=_("E-mail"), required=False)
    next_period = forms.BooleanField(label=_("It is for the next price period"), required=False)

    field_order = ("point", "name", "number", "phone", "email", "next_period")
