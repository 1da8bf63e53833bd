"""Requests about who lives at a site, and about its connection."""

from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.contracts.connections.case_kinds import NewConnection
from billing.contracts.connections.models import Connection
from billing.contracts.grid.case_kinds import Move, PermanentHome, SiteRequest
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services.case_kinds.poles import PoleProtection
from billing.records import identifiers
from portal.customer.cases.forms.base import CaseForm
from portal.web.fields import AttachmentField, CountField, DayField, LastDayField, ParsedField
from tariffs.use import Use


class SiteField(forms.ModelChoiceField[GridContract]):
    def label_from_instance(self, obj: GridContract) -> str:
        return f"{obj.point.address} ({obj.point.meter_id})"


class SiteRequestForm(CaseForm):
    """A request about one of the customer's sites in our grid."""

    kind: ClassVar[SiteRequest[Any]]

    contract = SiteField(GridContract.objects.none(), empty_label=None)

    def prepare(self) -> None:
        self.offer_rows("contract", self.kind.sites_of(self.customer))


class PlaceForm(CaseForm):
    """A request about a site that may have no metering point yet."""

    for_newcomers = True

    address = forms.CharField(max_length=300)
    municipality = ParsedField(
        parse=identifiers.municipality, help_text=_("Four digits, such as 0301 for Oslo.")
    )
    use = forms.ChoiceField(choices=Use.choices)


class MoveForm(SiteRequestForm):
    kind = Move()

    stop_date = LastDayField()
    address = forms.CharField(max_length=200)
    postcode = ParsedField(parse=identifiers.postcode)
    city = forms.CharField(max_length=80)
    successor = forms.CharField(max_length=200, required=False)

    def clean(self) -> None:
        contract, stop = self.cleaned_data.get("contract"), self.cleaned_data.get("stop_date")
        if contract and stop and stop <= contract.start_date:
            self.add_error("stop_date", _("The last day is before the first."))


class PermanentHomeForm(SiteRequestForm):
    kind = PermanentHome()

    start_date = DayField()
    attachment = AttachmentField(label=_("The municipality's approval"), required=True)


class ConnectionForm(PlaceForm):
    kind = NewConnection()
    field_order = ("work",)

    work = forms.ChoiceField(choices=Connection.Work.choices)
    kw = CountField(
        min_value=1,
        max_value=10**6,
        help_text=_("The most that the site will draw. Your electrician can tell you."),
    )


class PoleProtectionForm(SiteRequestForm):
    kind = PoleProtection()
