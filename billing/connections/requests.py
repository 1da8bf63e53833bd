from datetime import datetime
from typing import Any

from django import forms
from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from billing.cases.kinds import CaseForm, CaseKind
from billing.cases.models import Case
from billing.connections import operations
from billing.connections.models import Connection
from billing.grid.fees import charge_fee
from billing.grid.requests import PlaceForm, SiteForm, SiteRequest
from billing.invoicing.charges import notice_of
from billing.letters.content import Content
from tariffs.core.fields import CountField
from tariffs.core.staff import Service
from tariffs.periods import oslo_date


class ApplicationForm(PlaceForm, CaseForm):
    work = forms.ChoiceField(label=_("Work"), choices=Connection.Work.choices)
    kw = CountField(
        label=_("Ordered kW"),
        min_value=1,
        max_value=10**6,
        help_text=_("The most that the site will draw. Your electrician can tell you."),
    )
    field_order = ("work",)


class Application(CaseKind):
    name = "connection"
    title = _("Apply for a new or stronger connection")
    intro = _("We answer with an offer that shows the cost. Nothing binds you until you accept it.")
    services = (Service.GRID,)
    form = ApplicationForm
    approval = None
    for_newcomers = True

    def opened(self, case: Case, values: dict[str, Any], now: datetime) -> None:
        names = ("work", "address", "municipality", "use", "kw")
        Connection.objects.create(case=case, **{name: values[name] for name in names})

    def dropped(self, case: Case, now: datetime) -> None:
        operations.drop(case.connection, on=oslo_date(now))

    def withdrawn(self, case: Case, now: datetime) -> None:
        operations.withdraw(case.connection, on=oslo_date(now))

    def record(self, case: Case) -> Model:
        return case.connection


class PoleProtection(SiteRequest):
    name = "pole_protection"
    title = _("Order short-circuit protection on the pole")
    intro = _("For a site that keeps its overhead line. The price is on the price page.")
    form = SiteForm

    def approve(self, case: Case, *, now: datetime, **values: Any) -> Content:
        charge = charge_fee("grid", self.contract_of(case), "pole_protection", oslo_date(now))
        return notice_of(_("The work is done"), charge)
