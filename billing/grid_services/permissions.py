"""Written permission for heavy equipment and car chargers."""

from datetime import datetime
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.cases.kinds import answers_of
from billing.cases.models import Case
from billing.grid.requests import SiteForm, SiteRequest
from billing.letters.content import Content
from tariffs.core.fields import CountField, NumberField

FREE_UP_TO_KW = 4
MOST_SINGLE_PHASE_AMPERES = 20


class EquipmentForm(SiteForm):
    equipment = forms.CharField(label=_("The equipment"), max_length=300)
    kw = NumberField(label=_("Rated power, kW"), min_value=0, max_digits=9, decimal_places=2)

    def clean_kw(self) -> Any:
        if self.cleaned_data["kw"] <= FREE_UP_TO_KW:
            raise forms.ValidationError(_("Equipment of 4 kW or less needs no permission."))
        return self.cleaned_data["kw"]


class ChargerForm(SiteForm):
    phases = forms.TypedChoiceField(
        label=_("Phases"), choices=[(3, _("Three-phase")), (1, _("Single-phase"))], coerce=int
    )
    amperes = CountField(label=_("Fuse, A"), min_value=1, max_value=10_000)

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("phases") == 1 and values.get("amperes", 0) > MOST_SINGLE_PHASE_AMPERES:
            cause = _("Single-phase charging above 20 A is not allowed. Use three phases, or less.")
            self.add_error("amperes", cause)
        return values


class Permission(SiteRequest):
    def approve(self, case: Case, *, now: datetime, **values: Any) -> Content:
        content = Content(gettext("Permission is given")).facts(*answers_of(case))
        return content.say(gettext("You may have this connected. Show this to your electrician."))


class Equipment(Permission):
    name = "equipment"
    title = _("Ask permission for equipment above 4 kW")
    form = EquipmentForm


class Charger(Permission):
    name = "charger"
    title = _("Ask permission for a car charger")
    form = ChargerForm
