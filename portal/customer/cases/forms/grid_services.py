"""Requests for permission, temporary supply, closures and flexible load."""

from datetime import date
from typing import ClassVar

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid_services.case_kinds import closures, flexible, permissions, temporary
from billing.contracts.grid_services.closures import still_closed
from billing.contracts.grid_services.models import Closure, TemporarySupply
from portal.customer.cases.forms.base import CaseForm
from portal.customer.cases.forms.grid import PlaceForm, SiteRequestForm
from portal.web.contacts import ContactsForm
from portal.web.fields import CountField, DayField, LastDayField, NumberField
from portal.web.refusals import as_error_on


class EquipmentForm(SiteRequestForm):
    kind = permissions.Equipment()

    equipment = forms.CharField(max_length=300)
    kw = NumberField(min_value=0, max_digits=9, decimal_places=2)

    def clean(self) -> None:
        if "kw" in self.cleaned_data:
            with as_error_on(self, "kw"):
                permissions.check_equipment(self.cleaned_data["kw"])


class ChargerForm(SiteRequestForm):
    kind = permissions.Charger()

    phases = forms.TypedChoiceField(
        choices=[(3, _("Three-phase")), (1, _("Single-phase"))], coerce=int
    )
    amperes = CountField(min_value=1, max_value=10_000)

    def clean(self) -> None:
        phases, amperes = self.cleaned_data.get("phases"), self.cleaned_data.get("amperes")
        if phases and amperes:
            with as_error_on(self, "amperes"):
                permissions.check_charger(phases, amperes)


class StartTemporaryForm(PlaceForm):
    kind = temporary.StartTemporary()

    amperes = CountField(min_value=1, max_value=10_000)
    cabinet = forms.BooleanField(required=False)
    start_date = DayField()
    out_of_hours = forms.BooleanField(required=False)

    def clean_start_date(self) -> date:
        return self.not_in_past("start_date")


class EndTemporaryForm(CaseForm):
    kind: ClassVar[temporary.EndTemporary] = temporary.EndTemporary()

    supply = forms.ModelChoiceField(TemporarySupply.objects.none(), empty_label=None)
    stop_date = LastDayField()

    def prepare(self) -> None:
        self.offer_rows("supply", self.kind.supplies_of(self.customer))


class CloseForm(SiteRequestForm):
    kind = closures.Close()

    start_date = DayField()

    def clean_start_date(self) -> date:
        return self.not_in_past("start_date")


class ReopenForm(CaseForm):
    kind = closures.Reopen()

    closure = forms.ModelChoiceField(Closure.objects.none(), empty_label=None)
    on = DayField()

    def prepare(self) -> None:
        self.offer_rows("closure", still_closed(self.customer))


class FlexibleLoadForm(ContactsForm, SiteRequestForm):
    kind = flexible.FlexibleLoad()

    start_date = DayField()

    def clean_start_date(self) -> date:
        return self.not_in_past("start_date")


class NewContactsForm(ContactsForm, SiteRequestForm):
    kind = flexible.NewContacts()


class PowerBackForm(SiteRequestForm):
    kind = flexible.PowerBack()
