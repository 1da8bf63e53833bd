"""What a company asks the lessor for."""

from datetime import date, datetime
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from billing.cases.kinds import CaseForm, CaseKind
from billing.cases.models import Case
from billing.customers.models import Customer
from billing.fibre import defaults, leases
from billing.fibre.models import YEARS, FibreRequest, Lease, Offer, Stretch
from billing.invoicing.charges import notice_of
from billing.letters.content import Content
from tariffs.core.fields import CountField, DayField, NumberField
from tariffs.core.staff import Service
from tariffs.errors import Refused
from tariffs.fibre.network import Network
from tariffs.periods import oslo_date

MOST_PAIRS = 288


class StationField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        widget = forms.TextInput({"list": "stations", "autocomplete": "off"})
        super().__init__(max_length=100, widget=widget, **options)


class StretchForm(forms.Form):
    """Its values gain `route`."""

    start = StationField(label=_("From station"))
    end = StationField(label=_("To station"))
    via = StationField(label=_("Through"), required=False)
    pairs = CountField(
        label=_("Fibre pairs"),
        initial=1,
        min_value=1,
        max_value=MOST_PAIRS,
        error_messages={"min_value": _("It must be at least one pair.")},
    )

    def __init__(self, *args: Any, network: Network, **options: Any) -> None:
        super().__init__(*args, **options)
        self.network = network

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        for name in ("start", "end", "via"):
            try:
                values[name] = self.network.find(values[name]) if values.get(name) else None
            except Refused as unknown:
                self.add_error(name, str(unknown))
        try:
            if not self.errors:
                values["route"] = self.network.route(values["start"], values["end"], values["via"])
        except Refused as refusal:
            raise ValidationError(str(refusal)) from None
        return values

    def as_data(self) -> dict[str, Any]:
        values = self.cleaned_data
        keys = {f"{name}_id": values[name].pk for name in ("start", "end", "via") if values[name]}
        route = values["route"]
        return keys | {"pairs": values["pairs"], "metres": route.metres, "oslo": route.oslo}


class LeaseRequestForm(CaseForm):
    years = forms.TypedChoiceField(label=_("Binding, years"), choices=YEARS, coerce=int)
    wanted_date = DayField(label=_("Wanted from"))
    extras = forms.CharField(
        label=_("Extras"),
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("Such as splicing, patching or space in a rack. Billed by time and materials."),
    )

    def clean_wanted_date(self) -> date:
        return self.not_in_past("wanted_date")


class LeaseRequest(CaseKind):
    name = "fibre"
    title = _("Lease dark fibre")
    services = (Service.FIBRE,)
    form = LeaseRequestForm
    approval = None
    own_page = "fibre_request"
    for_newcomers = companies_only = True

    def opened(self, case: Case, values: dict[str, Any], now: datetime) -> None:
        defaults.require_not_blocked(case.customer)
        request = FibreRequest.objects.create(
            case=case, years=values["years"], wanted_date=values["wanted_date"]
        )
        Stretch.objects.bulk_create(
            Stretch(request=request, **data) for data in values["stretches"]
        )

    def dropped(self, case: Case, now: datetime) -> None:
        Offer.objects.filter(request__case=case).update(withdrawn=True)

    def record(self, case: Case) -> Model:
        return case.fibre_request


class ExtraForm(CaseForm):
    lease = forms.ModelChoiceField(Lease.objects.none(), label=_("Lease"), empty_label=None)
    work = forms.CharField(
        label=_("What you need"), max_length=2000, widget=forms.Textarea({"rows": 4})
    )

    def prepare(self) -> None:
        running = self.customer.leases.exclude(stop_date__lte=self.today)
        cast(Any, self.fields["lease"]).queryset = running.select_related("line")


class ExtraCostForm(forms.Form):
    text = forms.CharField(label=_("Text on the invoice"), max_length=200)
    labour = NumberField(label=_("Cost of time, kr"), min_value=0, max_digits=11, decimal_places=2)
    materials = NumberField(
        label=_("Cost of materials, kr"), min_value=0, max_digits=11, decimal_places=2
    )


class Extra(CaseKind):
    name = "fibre_extra"
    title = _("Order extra work on a fibre lease")
    intro = _("Such as splicing, patching or space in a rack. Billed by time and materials.")
    services = (Service.FIBRE,)
    form = ExtraForm
    approval = ExtraCostForm

    def offered_to(self, customer: Customer) -> bool:
        return customer.leases.exists()

    def opened(self, case: Case, values: dict[str, Any], now: datetime) -> None:
        defaults.require_not_blocked(case.customer)

    def approve(self, case: Case, *, now: datetime, **values: Any) -> Content:
        lease = Lease.objects.get(pk=case.data["lease"])
        charge = leases.add_extra(lease, on=oslo_date(now), **values)
        return notice_of(_("The work is done"), charge)
