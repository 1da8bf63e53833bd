"""The reading of a manual meter. Customers and staff enter it."""

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal.web.fields import DayField, NumberField, not_in_future


class ReadingForm(forms.Form):
    register_kwh = NumberField(
        label=_("The meter shows, kWh"), min_value=0, max_digits=12, decimal_places=3
    )
    on = DayField(label=_("Date"), initial=timezone.localdate, validators=[not_in_future])
