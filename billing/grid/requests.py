"""Requests about who lives at a site, and how."""

from datetime import date, datetime
from typing import Any, cast

from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing import identifiers
from billing.cases.kinds import CaseForm, CaseKind
from billing.cases.models import Case
from billing.customers.models import Customer
from billing.grid import operations
from billing.grid.facts import use_column
from billing.grid.models import OPEN, GridContract
from billing.presentation.attachments import AttachmentField
from tariffs.core.fields import DayField, LastDayField, ParsedField
from tariffs.core.staff import Service
from tariffs.periods import oslo_date
from tariffs.use import Use


class SiteField(forms.ModelChoiceField[GridContract]):
    def __init__(self, **options: Any) -> None:
        options.setdefault("label", _("Site"))
        super().__init__(GridContract.objects.none(), empty_label=None, **options)

    def label_from_instance(self, obj: GridContract) -> str:
        return f"{obj.point.address} ({obj.point.meter_id})"


class SiteForm(CaseForm):
    """A request about one of the customer's sites in our grid."""

    contract = SiteField()

    only: dict[str, Any] = {"stop_date": None}

    @classmethod
    def sites_of(cls, customer: Customer) -> QuerySet[GridContract]:
        sites = customer.grid_contracts.alias(current_use=use_column(timezone.localdate()))
        sites = sites.exclude(tariff=None).filter(**cls.only)
        return sites.select_related("point").order_by("pk")

    def prepare(self) -> None:
        cast(SiteField, self.fields["contract"]).queryset = self.sites_of(self.customer)


class PlaceForm(forms.Form):
    """A site that may have no metering point yet. Its municipality and use decide the VAT."""

    address = forms.CharField(label=_("Site address"), max_length=300)
    municipality = ParsedField(
        label=_("Municipality number"),
        parse=identifiers.municipality,
        help_text=_("Four digits, such as 0301 for Oslo."),
    )
    use = forms.ChoiceField(label=_("Use"), choices=Use.choices)


class SiteRequest(CaseKind):
    services = (Service.GRID,)
    form: type[SiteForm]

    def offered_to(self, customer: Customer) -> bool:
        return self.form.sites_of(customer).exists()

    def contract_of(self, case: Case) -> GridContract:
        return GridContract.objects.get(pk=case.data["contract"])


class MoveForm(SiteForm):
    stop_date = LastDayField(label=_("Your last day at the site"))
    address = forms.CharField(label=_("New postal address"), max_length=200)
    postcode = ParsedField(label=_("Postcode"), parse=identifiers.postcode)
    city = forms.CharField(label=_("City"), max_length=80)
    successor = forms.CharField(label=_("Who takes over"), max_length=200, required=False)

    @classmethod
    def sites_of(cls, customer: Customer) -> QuerySet[GridContract]:
        """A closed site is the customer's too, until they move out."""
        held = customer.grid_contracts.filter(Q(stop_date=None) | Q(closed_until=OPEN))
        return held.exclude(tariff=None).select_related("point").order_by("pk")

    def clean(self) -> dict[str, Any]:
        contract, stop = self.cleaned_data.get("contract"), self.cleaned_data.get("stop_date")
        if contract and stop and stop <= contract.start_date:
            self.add_error("stop_date", _("The last day is before the first."))
        return self.cleaned_data


class Move(SiteRequest):
    name = "move"
    title = _("Report a move")
    intro = _("Your contract ends on the day you give. Any Norgespris stays with the site.")
    form = MoveForm

    def approve(self, case: Case, *, now: datetime, **values: Any) -> None:
        stop_date = date.fromisoformat(case.data["stop_date"])
        operations.move_out(self.contract_of(case), stop_date=stop_date, on=oslo_date(now))
        for field in ("address", "postcode", "city"):
            setattr(case.customer, field, case.data[field])
        case.customer.save()


class PermanentHomeForm(SiteForm):
    start_date = DayField(label=_("Approved from"))
    attachment = AttachmentField(label=_("The municipality's approval"), required=True)

    only = {"stop_date": None, "current_use": Use.HOLIDAY_HOME, "permanent_home_date": None}


class PermanentHomeApproval(forms.Form):
    start_date = DayField(label=_("Approved from"), help_text=_("As the approval says."))


class PermanentHome(SiteRequest):
    name = "permanent_home"
    title = _("Permanent residence in a holiday home")
    intro = _("A holiday home that is approved as a permanent home counts as a household.")
    form = PermanentHomeForm
    approval = PermanentHomeApproval

    def approve(self, case: Case, *, now: datetime, **values: Any) -> None:
        operations.approve_permanent_home(self.contract_of(case), start_date=values["start_date"])
