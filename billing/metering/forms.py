from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing import identifiers
from billing.metering.models import Direction, MeteringPoint
from tariffs.core.fields import DayField, MonthField, NumberField, ParsedField, not_in_future


class MeterField(ParsedField):
    """A metering point by its typed ID. For staff: it tells whether the ID is known."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("label", _("Meter ID"))
        options.setdefault("help_text", _("All 18 digits, or the last eight."))
        super().__init__(parse=identifiers.typed_meter_id, **options)

    def clean(self, value: Any) -> MeteringPoint | None:
        meter_id = super().clean(value)
        point = MeteringPoint.objects.filter(meter_id=meter_id).first()
        if meter_id and point is None:
            raise ValidationError(_("There is no such metering point."))
        return point


class ReadingForm(forms.Form):
    register_kwh = NumberField(
        label=_("The meter shows, kWh"), min_value=0, max_digits=12, decimal_places=3
    )
    on = DayField(label=_("Date"), initial=timezone.localdate, validators=[not_in_future])


class EstimateForm(forms.Form):
    month = MonthField(label=_("Month"))
    direction = forms.ChoiceField(label=_("Direction"), choices=Direction.choices)
