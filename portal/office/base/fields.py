"""Fields in which staff name a seller, a customer or a metering point."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from billing.records import identifiers
from billing.records.customers.models import Customer, Seller
from billing.records.metering.models import MeteringPoint
from portal.web.fields import ParsedField


class CustomerNumberField(forms.ModelChoiceField[Customer]):
    """In an admin tool, it is limited to the customers that the user may see."""

    widget = forms.TextInput
    default_error_messages = {"invalid_choice": _("There is no customer with this number.")}

    def __init__(self, **options: Any) -> None:
        super().__init__(Customer.objects.all(), to_field_name="number", **options)


class SellerForm(forms.Form):
    seller = forms.ModelChoiceField(Seller.objects.all(), label=_("Seller"), empty_label=None)


class MeterField(ParsedField):
    """A metering point, by its typed ID. Only for staff: it tells which IDs are in `points`."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("label", _("Meter ID"))
        options.setdefault("help_text", _("All 18 digits, or the last eight."))
        super().__init__(parse=identifiers.typed_meter_id, **options)
        self.points = MeteringPoint.objects.all()
        self.unknown = _("There is no such metering point.")

    def limit_to_sites_of(self, customer: Customer) -> None:
        self.points = MeteringPoint.objects.filter(grid_contracts__customer=customer)
        self.unknown = _("The metering point is not registered on this customer for those days.")

    def clean(self, value: Any) -> MeteringPoint | None:
        meter_id = super().clean(value)
        point = self.points.filter(meter_id=meter_id).first()
        if meter_id and point is None:
            raise ValidationError(self.unknown)
        return point
