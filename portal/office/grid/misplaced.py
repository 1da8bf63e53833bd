"""Sites whose use belongs on another tariff."""

from datetime import date
from typing import TypedDict, cast

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import WithAnnotations

from billing.contracts.grid_services import placement
from billing.contracts.grid_services.models import Misplaced
from portal.office.base.tools import tool
from portal.office.grid.base import GridServiceAdmin
from portal.web.fields import DayField
from tariffs import formats
from tariffs.grid.models import Tariff
from tariffs.money import kwh
from tariffs.periods import Month


class TariffMoveForm(forms.Form):
    tariff = forms.ModelChoiceField(Tariff.objects.exclude(size=""), label=_("Tariff"))
    start_date = DayField(
        label=_("First day"), initial=lambda: Month.of(timezone.localdate()).plus(1).stop
    )


class YearlyUse(TypedDict):
    """What the list adds to each row."""

    wh: int


@admin.register(Misplaced)
class MisplacedAdmin(GridServiceAdmin[Misplaced]):
    position = 80
    can_add = can_change = False
    fields = ("customer", "point", "current_tariff", "used")
    list_display = ("point", "customer", "current_tariff", "used")
    list_select_related = ("customer", "point", "tariff")
    ordering = ("pk",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Misplaced]:
        contracts = super().get_queryset(request).prefetch_related("tariff_changes__tariff")
        return placement.misplaced(contracts, timezone.localdate())

    @admin.display(description=_("grid tariff"))
    def current_tariff(self, row: Misplaced) -> str:
        return str(row.tariff_on(date.max))

    @admin.display(description=_("kWh in the last twelve months"), ordering="wh")
    def used(self, row: "WithAnnotations[Misplaced, YearlyUse]") -> str:
        return formats.number(kwh(row.wh))

    @tool(_("Move the site"), _("The customer is told."), form=TariffMoveForm, moves_money=True)
    def move(
        self, request: HttpRequest, row: Misplaced, tariff: Tariff, start_date: date
    ) -> HttpResponse:
        placement.move([row], tariff, start_date=start_date, now=timezone.now())
        return redirect("admin:grid_services_misplaced_changelist")

    @tool(
        _("Move all"),
        _("Every listed site that belongs on this tariff's side of the limit."),
        form=TariffMoveForm,
        on_list=True,
        moves_money=True,
    )
    def move_all(
        self, request: HttpRequest, tariff: Tariff, start_date: date
    ) -> HttpResponse | None:
        listed = self.get_queryset(request).exclude(Q(size=tariff.size))
        rows = cast("QuerySet[WithAnnotations[Misplaced, YearlyUse]]", listed)
        if not self.confirmed(request):
            return self.preview(request, [_("Site"), "kWh"], [[r, self.used(r)] for r in rows])
        placement.move(rows, tariff, start_date=start_date, now=timezone.now())
        return None
