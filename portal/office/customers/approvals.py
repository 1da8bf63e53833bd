"""What staff fill in to approve a request. The fields are those of the kind's `Decision`."""

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.contracts.fibre.case_kinds import ExtraWork
from billing.contracts.grid.case_kinds import PermanentHome
from billing.contracts.grid_services.case_kinds.closures import Close, Reopen
from billing.contracts.grid_services.case_kinds.flexible import FlexibleLoad
from billing.contracts.grid_services.case_kinds.temporary import EndTemporary, StartTemporary
from billing.money.dunning.case_kinds import MoreTime, Objection
from portal.web.fields import DayField, LastDayField, NumberField
from tariffs.grid.models import Tariff


class UpholdForm(forms.Form):
    reduction = NumberField(
        label=_("Reduction without VAT, kr"),
        min_value=0,
        max_digits=12,
        decimal_places=2,
        initial=0,
        help_text=_(
            "The invoice is credited and issued anew. Mend wrong data first, or give a reduction."
        ),
    )


class PayByForm(forms.Form):
    through = DayField(label=_("Pay by"))


class ApproveHomeForm(forms.Form):
    start_date = DayField(label=_("Approved from"), help_text=_("As the approval says."))


class ConnectedForm(forms.Form):
    start_date = DayField(label=_("Connected"))
    out_of_hours = forms.BooleanField(label=_("Outside working hours"), required=False)


class LastDayForm(forms.Form):
    stop_date = LastDayField(label=_("Last day"))


class ClosedForm(forms.Form):
    start_date = DayField(label=_("Closed from"))


class ReopenedForm(forms.Form):
    on = DayField(label=_("Open from"))
    with_fee = forms.BooleanField(label=_("Charge the reopening fee"), required=False, initial=True)


def _tariff(label: StrOrPromise, code: str) -> forms.ModelChoiceField[Tariff]:
    return forms.ModelChoiceField(
        Tariff.objects.all(), label=label, to_field_name="code", initial=code
    )


class FlexibleTariffsForm(forms.Form):
    start_date = DayField(label=_("First day"))
    tariff = _tariff(_("Flexible tariff"), "fore-nt3ar")
    ordinary_tariff = _tariff(_("Ordinary tariff"), "fore-nt3a")


class WorkDoneForm(forms.Form):
    text = forms.CharField(label=_("Text on the invoice"), max_length=200)
    labour = NumberField(label=_("Cost of time, kr"), min_value=0, max_digits=11, decimal_places=2)
    materials = NumberField(
        label=_("Cost of materials, kr"), min_value=0, max_digits=11, decimal_places=2
    )


# By the name of the kind. One that is not here is approved with a plain yes.
APPROVAL_FORMS: dict[str, type[forms.Form]] = {
    Objection.name: UpholdForm,
    MoreTime.name: PayByForm,
    PermanentHome.name: ApproveHomeForm,
    StartTemporary.name: ConnectedForm,
    EndTemporary.name: LastDayForm,
    Close.name: ClosedForm,
    Reopen.name: ReopenedForm,
    FlexibleLoad.name: FlexibleTariffsForm,
    ExtraWork.name: WorkDoneForm,
}
