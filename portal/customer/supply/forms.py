from datetime import date
from typing import cast

from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.facts import FactBook, facts_on
from billing.contracts.grid.models import GridContract
from billing.contracts.supply.models import PowerContract, Supply
from billing.contracts.supply.operations.leaving import check_customers_day
from portal.web.annotations import FormData, FormFiles
from portal.web.fields import CountField, DayField, LastDayField
from tariffs import formats
from tariffs.errors import Refused
from tariffs.periods import DAY, Month
from tariffs.supply.models import ProductOffer
from tariffs.supply.products import Product


def _ahead(day: date) -> None:
    try:
        check_customers_day(day, timezone.localdate())
    except Refused as refusal:
        raise forms.ValidationError(str(refusal)) from None


def _next_first() -> date:
    return Month.of(timezone.localdate()).stop


class SitesField(forms.ModelMultipleChoiceField[GridContract | Supply]):
    widget = forms.CheckboxSelectMultiple

    def __init__(self, rows: QuerySet[GridContract | Supply]) -> None:
        errors = {"required": _("Choose at least one.")}
        super().__init__(rows, label=_("Sites"), initial=list(rows), error_messages=errors)

    def label_from_instance(self, obj: GridContract | Supply) -> str:
        return f"{obj if isinstance(obj, Supply) else obj.point.address} ({obj.point.meter_id})"


class SupplyStartForm(forms.Form):
    start_date = DayField(label=_("First day"), initial=_next_first, validators=[_ahead])


class PowerOrderForm(SupplyStartForm):
    def __init__(
        self,
        data: FormData,
        files: FormFiles,
        *,
        sites: QuerySet[GridContract],
        with_volume: bool = False,
    ) -> None:
        super().__init__(data, files)
        self.fields = {"sites": SitesField(sites), **self.fields}
        for site in sites if with_volume else ():
            label = _("Agreed kWh a year: %(site)s") % {"site": site.point.address}
            self.fields[f"volume_{site.pk}"] = CountField(
                label=label, required=False, initial=facts_on(site, timezone.localdate()).annual_kwh
            )

    def clean(self) -> None:
        values = self.cleaned_data
        for name in (f"volume_{site.pk}" for site in values.get("sites", ())):
            if name in self.fields and name not in self.errors and not values[name]:
                self.add_error(name, _("This product needs it."))


class ProductChangeForm(SupplyStartForm):
    offer = forms.ModelChoiceField(
        ProductOffer.objects.none(), label=_("New product"), widget=forms.RadioSelect
    )
    volume = CountField(
        label=_("Agreed kWh a year"), required=False, help_text=_("For a fixed or capped price.")
    )

    field_order = ("offer",)

    def __init__(self, data: FormData, files: FormFiles, *, supply: Supply) -> None:
        super().__init__(data, files)
        offers = ProductOffer.objects.filter(on_sale=True).exclude(product=Product.PROSUMER)
        field = cast("forms.ModelChoiceField[ProductOffer]", self.fields["offer"])
        facts = FactBook([supply.point_id])
        today = facts.on(supply.customer_id, supply.point_id, timezone.localdate())
        field.queryset, self.initial["volume"] = offers, today.annual_kwh

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("offer") and values["offer"].has_volume and not values.get("volume"):
            self.add_error("volume", _("This product needs it."))


class NoticeForm(forms.Form):
    stop_date = LastDayField(label=_("Last day"), validators=[_ahead])
    settle_monthly = forms.BooleanField(
        label=_("Settle a physical fixed price month by month"), required=False
    )

    def __init__(self, data: FormData, files: FormFiles, *, contract: PowerContract) -> None:
        super().__init__(data, files)
        today = timezone.localdate()
        running = contract.sites_from(today)
        self.fields = {
            "sites": SitesField(running.select_related("point").order_by("pk")),
            **self.fields,
        }
        free_from = contract.binding_end(today)
        if free_from and free_from > today:
            text = _("The binding runs through %(day)s.") % {"day": formats.day(free_from - DAY)}
            self.fields["stop_date"].help_text = text
        if not running.filter(products__product=Product.PHYSICAL_FIXED).exists():
            del self.fields["settle_monthly"]
