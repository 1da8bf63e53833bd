"""Requests for permission, temporary supply, closures and flexible load."""

from datetime import date
from decimal import Decimal
from typing import ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid_services.case_kinds import closures, flexible, permissions, temporary
from billing.contracts.grid_services.closures import still_closed
from billing.contracts.grid_services.models import Closure, TemporarySupply
from portal.customer.cases.forms.base import CaseForm
from portal.customer.cases.forms.grid import PlaceForm, SiteRequestForm
from portal.customer.rights import Right
from portal.web.contacts import ContactsForm
from portal.web.fields import CountField, DayField, LastDayField, NumberField


class EquipmentForm(SiteRequestForm):
    kind = permissions.Equipment()

    equipment = forms.CharField(max_length=300)
    kw = NumberField(min_value=0, max_digits=9, decimal_places=2)

    def clean_kw(self) -> Decimal:
        kw: Decimal = self.cleaned_data["kw"]
        if kw <= permissions.FREE_UP_TO_KW:
            raise ValidationError(_("Equipment of 4 kW or less needs no permission."))
        return kw


class ChargerForm(SiteRequestForm):
    kind = permissions.Charger()

    phases = forms.TypedChoiceField(
        choices=[(3, _("Three-phase")), (1, _("Single-phase"))], coerce=int
    )
    amperes = CountField(min_value=1, max_value=10_000)

    def clean(self) -> None:
        phases, amperes = self.cleaned_data.get("phases"), self.cleaned_data.get("amperes", 0)
        if phases == 1 and amperes > permissions.MOST_SINGLE_PHASE_AMPERES:
            cause = _("Single-phase charging above 20 A is not allowed. Use three phases, or less.")
            self.add_error("amperes", cause)


class StartTemporaryForm(PlaceForm):
    kind = temporary.StartTemporary()
    right = Right.ACT_AS_CUSTOMER

    amperes = CountField(min_value=1, max_value=10_000)
    cabinet = forms.BooleanField(required=False)
    start_date = DayField()
    out_of_hours = forms.BooleanField(required=False)

    def clean_start_date(self) -> date:
        return self.not_in_past("start_date")


class EndTemporaryForm(CaseForm):
    kind: ClassVar[temporary.EndTemporary] = temporary.EndTemporary()
    right = Right.ACT_AS_CUSTOMER

    supply = forms.ModelChoiceField(TemporarySupply.objects.none(), empty_label=None)
    stop_date = LastDayField()

    def prepare(self) -> None:
        self.offer_rows("supply", self.kind.supplies_of(self.customer))


class CloseForm(SiteRequestForm):
    kind = closures.Close()
    right = Right.ACT_AS_CUSTOMER

    start_date = DayField()

    def clean_start_date(self) -> date:
        return self.not_in_past("start_date")


class ReopenForm(CaseForm):
    kind = closures.Reopen()
    right = Right.ACT_AS_CUSTOMER

    closure = forms.ModelChoiceField(Closure.objects.none(), empty_label=None)
    on = DayField()

    def prepare(self) -> None:
        self.offer_rows("closure", still_closed(self.customer))


class FlexibleLoadForm(ContactsForm, SiteRequestForm):
    kind = flexible.FlexibleLoad()
    right = Right.SIGN_FOR_COMPANY

    start_date = DayField()

    def clean_start_date(self) -> date:
        return self.not_in_past("start_date")


class NewContactsForm(ContactsForm, SiteRequestForm):
    kind = flexible.NewContacts()


class PowerBackForm(SiteRequestForm):
    kind = flexible.PowerBack()
