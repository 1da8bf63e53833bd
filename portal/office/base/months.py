"""Choosing a month, and the format of an export."""

from django import forms
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal.web.fields import MonthField
from tariffs.periods import Month


def last_month() -> Month:
    return Month.of(timezone.localdate()).plus(-1)


class ExportForm(forms.Form):
    extension = forms.ChoiceField(label=_("Format"), choices=[("xlsx", "Excel"), ("csv", "CSV")])


class MonthExportForm(ExportForm):
    month = MonthField(label=_("Month"), initial=last_month)

    field_order = ("month",)


def asked_month(request: HttpRequest) -> Month:
    try:
        return Month.parse(request.GET.get("month", ""))
    except ValueError:
        return last_month()
