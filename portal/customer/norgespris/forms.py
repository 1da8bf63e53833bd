from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NotRequired, TypedDict, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid import homes
from billing.contracts.grid.models import GridContract
from billing.contracts.norgespris.letters import CONFIRMATIONS, price_text
from billing.contracts.norgespris.queries import Orderable
from billing.records import identifiers
from billing.records.customers.models import Customer
from portal.web.annotations import FormData, FormFiles
from portal.web.customer_fields import national_id_field
from portal.web.fields import CountField, DayField, NumberField, ParsedField
from portal.web.refusals import as_error_on
from tariffs import formats
from tariffs.use import Use


class NorgesprisOrderForm(forms.Form):
    """Asks only for what is not known already."""

    keys = forms.MultipleChoiceField(
        label=_("Which metering points?"),
        widget=forms.CheckboxSelectMultiple,
        error_messages={
            "required": _("Choose at least one."),
            "invalid_choice": _(
                "One of the metering points can no longer be ordered for. Choose again."
            ),
        },
    )
    national_id = national_id_field()
    phone = ParsedField(
        label=_("Phone"),
        parse=identifiers.phone,
        widget=forms.TextInput({"type": "tel", "autocomplete": "tel"}),
    )
    email = forms.EmailField(label=_("E-mail"), required=False, help_text=_("For the receipt."))

    def __init__(
        self,
        data: FormData,
        files: FormFiles,
        *,
        customer: Customer,
        offers: Sequence[Orderable],
        identified: bool,
    ) -> None:
        super().__init__(data, files)
        self.initial["keys"] = [offers[0].key] if len(offers) == 1 else []
        cast(forms.ChoiceField, self.fields["keys"]).choices = [(o.key, _label(o)) for o in offers]
        known = {
            "national_id": identified or customer.org_number or customer.national_id_hash,
            "phone": customer.phone,
            "email": customer.email,
        }
        for name in (name for name, value in known.items() if value):
            del self.fields[name]


def _label(offer: Orderable) -> str:
    point = offer.contract.point
    return f"{point.address}: {formats.period(offer.days)}, {price_text(offer.price_ore)}"


class ConfirmationForm(forms.Form):
    terms = forms.IntegerField(widget=forms.HiddenInput, label=_("Terms for Norgespris"))

    def __init__(self, data: FormData) -> None:
        super().__init__(data)
        for name, label in CONFIRMATIONS.items():
            self.fields[name] = forms.BooleanField(
                label=label, error_messages={"required": _("You must confirm this to order.")}
            )


class HomesAnswers(TypedDict):
    """What `HomesForm` says of the homes. Only a farm grid is asked for the last two."""

    dwellings: int
    holiday_homes: int
    other_use_percent: Decimal
    addresses: NotRequired[str]
    fuse_amperes: NotRequired[int]


class HomesForm(forms.Form):
    dwellings = CountField(label=_("Homes"), max_value=30_000)
    holiday_homes = CountField(label=_("Holiday homes"), max_value=30_000, initial=0)
    other_use_percent = NumberField(
        label=_("Heated area used by others, percent"),
        min_value=0,
        max_value=100,
        decimal_places=2,
        initial=0,
        help_text=_("Above 20 percent, the amount falls by this whole share."),
    )
    addresses = forms.CharField(
        label=_("Addresses, one a line"), max_length=10_000, widget=forms.Textarea({"rows": 5})
    )
    fuse_amperes = CountField(label=_("Total fuse capacity, A"), min_value=1, max_value=10_000)
    start_date = DayField(label=_("Applies from"))

    def __init__(
        self, data: FormData, files: FormFiles, *, contract: GridContract, today: date
    ) -> None:
        super().__init__(data, files)
        self.initial = dict(contract.reported_homes().values().last() or ()) | {"start_date": today}
        self.contract, self.today = contract, today
        if contract.use_on(today) != Use.FARM_GRID:
            del self.fields["addresses"], self.fields["fuse_amperes"]

    def clean(self) -> None:
        values = self.cleaned_data
        count = values.get("dwellings", 0) + values.get("holiday_homes", 0)
        with as_error_on(self, "addresses"):
            homes.check_addresses(values.get("addresses", ""), count)
        if "start_date" in values:
            with as_error_on(self, "start_date"):
                homes.check_first_day(self.contract, values["start_date"], self.today)
