"""Requests to the fibre lessor."""

from datetime import date

from django import forms

from billing.contracts.fibre.case_kinds import ExtraWork, LeaseRequest
from billing.contracts.fibre.models import YEARS, Lease
from portal.customer.cases.forms.base import CaseForm
from portal.web.fields import DayField


class LeaseRequestForm(CaseForm):
    kind = LeaseRequest()
    own_page = "fibre_request"
    for_newcomers = True

    years = forms.TypedChoiceField(choices=YEARS, coerce=int)
    wanted_date = DayField()
    extras = forms.CharField(
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
        help_text=ExtraWork.intro,
    )

    def clean_wanted_date(self) -> date:
        return self.not_in_past("wanted_date")


class ExtraWorkForm(CaseForm):
    kind = ExtraWork()

    lease = forms.ModelChoiceField(Lease.objects.none(), empty_label=None)
    work = forms.CharField(max_length=2000, widget=forms.Textarea({"rows": 4}))

    def prepare(self) -> None:
        running = self.customer.leases.exclude(stop_date__lte=self.today)
        self.offer_rows("lease", running.select_related("line"))
