from datetime import date
from decimal import Decimal
from typing import Any, TypedDict

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.contracts.supply.models import Event, ProductPeriod
from billing.contracts.supply.operations.leaving import Ground
from billing.records import identifiers
from billing.records.letters.models import Terms
from portal.office.base.fields import CustomerNumberField, MeterField
from portal.office.base.model_forms import lenient_formfield
from portal.web.fields import (
    AttachmentField,
    CountField,
    DayField,
    LastDayField,
    MonthField,
    NumberField,
    ParsedField,
)
from tariffs.market.models import Area, VolumeProfile
from tariffs.supply.models import Portfolio
from tariffs.supply.products import Product


def ore(label: StrOrPromise, *, required: bool = True) -> NumberField:
    return NumberField(label=label, max_digits=8, decimal_places=4, required=required)


def kroner(
    label: StrOrPromise, *, min_value: int | None = None, required: bool = True
) -> NumberField:
    return NumberField(
        label=label, max_digits=12, decimal_places=2, min_value=min_value, required=required
    )


class PeriodAnswers(TypedDict):
    """The answers of `ProductForm` that make up a `ProductPeriod`."""

    product: str
    start_date: date
    stop_date: date | None
    fixed_price_ore: Decimal | None
    cap_ore: Decimal | None
    premium_ore: Decimal | None
    annual_volume_kwh: int | None
    profile: VolumeProfile | None
    portfolio: Portfolio | None


class ProductForm(forms.Form):
    """A product period and the site's prices, which the operation checks against the terms."""

    markup_ore = ore(_("Markup, øre/kWh"))
    monthly_fee = kroner(_("Monthly fee, kr"), min_value=0)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        own = forms.fields_for_model(
            ProductPeriod, exclude=["supply"], formfield_callback=lenient_formfield
        )
        self.fields |= own
        self.order_fields(
            ["point", "product", "start_date", "stop_date", "markup_ore", "monthly_fee"]
        )


class AddSiteForm(ProductForm):
    point = MeterField()


class EventForm(forms.Form):
    kind = forms.ChoiceField(label=_("Kind"), choices=Event.Kind.choices[:5])
    date = DayField(label=_("Date"), initial=timezone.localdate)
    text = forms.CharField(label=_("Text"), max_length=2000, widget=forms.Textarea({"rows": 3}))
    attachment = AttachmentField()


class WarningForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason, which the customer sees"),
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
    )
    deadline = DayField(label=_("Deadline"))


class EndAnswers(TypedDict):
    """The answers of `EndForm`."""

    ground: str
    stop_date: date
    settle_monthly: bool
    reason: str


class EndForm(forms.Form):
    ground = forms.ChoiceField(label=_("Ground"), choices=Ground.choices)
    stop_date = LastDayField(label=_("Last day"))
    settle_monthly = forms.BooleanField(
        label=_("Settle a physical fixed price month by month"), required=False
    )
    reason = forms.CharField(label=_("Message to the customer"), max_length=2000, required=False)


class TransferForm(forms.Form):
    to = CustomerNumberField(label=_("The new customer's number"))
    start_date = DayField(label=_("First day"))
    consent = AttachmentField(label=_("The written consent"), required=True)


class ManyForm(forms.Form):
    product = forms.ChoiceField(
        label=_("Only this product"), choices=[("", "–"), *Product.choices], required=False
    )
    numbers = forms.CharField(label=_("Only these customer numbers"), required=False)
    start = DayField(label=_("Applies from"))

    def clean_numbers(self) -> list[str]:
        return str(self.cleaned_data["numbers"]).replace(",", " ").split()


class PricesForm(ManyForm):
    markup_ore = ore(_("Markup, øre/kWh"), required=False)
    monthly_fee = kroner(_("Monthly fee, kr"), min_value=0, required=False)
    index_percent = NumberField(
        label=_("Or: change in the consumer price index, percent"),
        min_value=-20,
        max_value=20,
        required=False,
    )


class TermsForm(ManyForm):
    terms = forms.ModelChoiceField(Terms.objects.filter(kind=Terms.Kind.SUPPLY), label=_("Terms"))


class VariablePriceForm(forms.Form):
    area = forms.ChoiceField(label=_("Price area"), choices=Area.choices)
    price_ore = ore(_("Price, øre/kWh"))
    start_date = DayField(label=_("First day"))
    stop_date = LastDayField(label=_("Last day"), required=False)
    is_cap = forms.BooleanField(label=_("It is a cap"), required=False)


class CorrectedPriceForm(forms.Form):
    price_ore = ore(_("Price, øre/kWh"))


class WithdrawnPriceForm(forms.Form):
    earlier_runs_on = forms.BooleanField(
        label=_("The one before it runs on in its place"), initial=True, required=False
    )


class MonthForm(forms.Form):
    month = MonthField(label=_("Month"))


class HedgeForm(forms.Form):
    month = MonthField(label=_("Month"))
    kwh = CountField(label="kWh", min_value=1)
    price_ore = ore(_("Price, øre/kWh"))


class OneOffForm(forms.Form):
    text = forms.CharField(label=_("Text on the invoice"), max_length=200)
    amount = kroner(_("Amount without VAT, kr"))
    taxed = forms.BooleanField(label=_("Add VAT"), initial=True, required=False)


class GridInvoiceForm(forms.Form):
    company = forms.CharField(label=_("Grid company"), max_length=80)
    org_number = ParsedField(label=_("Organisation number"), parse=identifiers.org_number)
    number = forms.CharField(label=_("Invoice number"), max_length=30)
    on = DayField(label=_("Invoice date"))
    amount = kroner(_("Amount with VAT, kr"))
