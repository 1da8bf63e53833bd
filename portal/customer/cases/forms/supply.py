"""Requests to the power supplier."""

from django import forms

from billing.contracts.supply.case_kinds import NewSite
from billing.records import identifiers
from portal.customer.cases.forms.base import CaseForm
from portal.web.fields import DayField, ParsedField


class NewSiteForm(CaseForm):
    kind = NewSite()

    meter_id = ParsedField(parse=identifiers.typed_meter_id)
    address = forms.CharField(max_length=300)
    start_date = DayField()
