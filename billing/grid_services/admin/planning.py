from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, F, QuerySet, Sum
from django.db.models.functions import Abs
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.grid_services import placement, planning, tasks
from billing.grid_services.admin.sites import GridServiceAdmin
from billing.grid_services.models import Effect, Misplaced, Study, TariffDraft
from billing.presentation.downloads import download
from billing.presentation.spreadsheets import as_xlsx
from tariffs import formats
from tariffs.core.admin_base import StaffAdmin, tool
from tariffs.core.fields import DayField, NumberField
from tariffs.core.staff import Role, Section, Service
from tariffs.core.tasks import wake
from tariffs.grid.admin import TariffVersionAdmin
from tariffs.grid.models import Tariff, TariffVersion
from tariffs.money import ZERO, kwh
from tariffs.periods import Month

LARGEST_SHOWN = 25


class MoveForm(forms.Form):
    tariff = forms.ModelChoiceField(Tariff.objects.exclude(size=""), label=_("Tariff"))
    start_date = DayField(
        label=_("First day"), initial=lambda: Month.of(timezone.localdate()).plus(1).stop
    )


@admin.register(Misplaced)
class MisplacedAdmin(GridServiceAdmin):
    position = 80
    can_add = can_change = False
    fields = ("customer", "point", "current_tariff", "used")
    list_display = ("point", "customer", "current_tariff", "used")
    list_select_related = ("customer", "point", "tariff")
    ordering = ("pk",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        contracts = super().get_queryset(request).prefetch_related("tariff_changes__tariff")
        return placement.misplaced(contracts, timezone.localdate())

    @admin.display(description=_("grid tariff"))
    def current_tariff(self, row: Misplaced) -> str:
        return str(row.tariff_on(date.max))

    @admin.display(description=_("kWh in the last twelve months"), ordering="wh")
    def used(self, row: Any) -> str:
        return formats.number(kwh(row.wh))

    @tool(_("Move the site"), _("The customer is told."), form=MoveForm, moves_money=True)
    def move(
        self, request: HttpRequest, row: Any, tariff: Tariff, start_date: date
    ) -> HttpResponse:
        placement.move([row], tariff, start_date=start_date, now=timezone.now())
        return redirect("admin:grid_services_misplaced_changelist")

    @tool(
        _("Move all"),
        _("Every listed site that belongs on this tariff's side of the limit."),
        form=MoveForm,
        on_list=True,
        moves_money=True,
    )
    def move_all(
        self, request: HttpRequest, tariff: Tariff, start_date: date
    ) -> HttpResponse | None:
        rows = self.get_queryset(request).exclude(size=tariff.size)
        if not self.confirmed(request):
            return self.preview(request, [_("Site"), "kWh"], [[r, self.used(r)] for r in rows])
        placement.move(rows, tariff, start_date=start_date, now=timezone.now())
        return None


def _percent(label: Any) -> NumberField:
    return NumberField(label=label, initial=0, min_value=-90, max_value=200, decimal_places=2)


class DraftForm(forms.Form):
    version = forms.ModelChoiceField(TariffVersion.standing(), label=_("Based on"))
    start_date = DayField(
        label=_("First day"), initial=lambda: date(timezone.localdate().year + 1, 1, 1)
    )
    energy_percent = _percent(_("Change in the energy prices, percent"))
    fixed_percent = _percent(_("Change in the other prices, percent"))


@admin.register(TariffDraft)
class TariffDraftAdmin(StaffAdmin):
    section = Section.PRICES
    position = 25
    services = (Service.GRID,)
    editors = (Role.BILLING,)
    can_add = False
    can_delete = True
    fields = TariffVersionAdmin.fields
    inlines = TariffVersionAdmin.inlines
    list_display = ("tariff", "start_date")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("tariff", "last_day")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).exclude(drafted_from=None)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        return [str(draft) for draft in objs], {}, set(), []

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        self._study(form.instance)

    def _study(self, draft: TariffVersion) -> None:
        planning.begin_study(draft, today=timezone.localdate())
        planning.advance_study()
        wake(tasks.work_studies)

    def panel_context(self, request: HttpRequest, row: TariffDraft) -> dict[str, Any]:
        effects = _effects(row)
        sums = effects.aggregate(
            before=Sum("before", default=ZERO), after=Sum("after", default=ZERO), count=Count("pk")
        )
        busy = Study.objects.filter(draft=row).exclude(waiting=[]).exists()
        rows = [
            (_("Revenue from %(count)s sites") % sums, sums["before"], sums["after"]),
            *((e.contract, e.before, e.after) for e in effects[:LARGEST_SHOWN]),
        ]
        return {
            "panel": "admin/panels/table.html",
            "notes": [
                _("Grid rent for the last twelve months' use, without levies and VAT."),
                *([_("More sites are being priced. Load the page again later.")] if busy else []),
            ],
            "headings": ["", _("Today's prices"), _("The draft"), _("Difference")],
            "rows": [[text, *map(formats.kroner, (a, b, b - a))] for text, a, b in rows],
        }

    @tool(
        _("Make a draft"),
        _("Nobody is billed by a draft or sees it. You can change any price in it afterwards."),
        form=DraftForm,
        on_list=True,
        moves_money=False,
    )
    def make(self, request: HttpRequest, version: TariffVersion, **values: Any) -> TariffDraft:
        draft = planning.make_draft(version, **values)
        self._study(draft)
        return TariffDraft.objects.get(pk=draft.pk)

    @tool(_("Every customer, for Excel"), roles=Role.values, direct=True)
    def effects(self, request: HttpRequest, draft: TariffDraft) -> HttpResponse:
        headings = [_("Customer"), _("Meter ID"), _("Months"), _("Today's prices"), _("The draft")]
        rows = (
            [e.contract.customer, e.contract.point.meter_id, e.months, e.before, e.after]
            for e in _effects(draft).iterator(2000)
        )
        return download(as_xlsx(headings, rows), f"draft-{draft.pk}.xlsx")

    @tool(
        _("Publish"),
        _("The present prices end the day before, and the customers are told."),
        moves_money=True,
    )
    def publish(self, request: HttpRequest, draft: TariffDraft) -> TariffVersion:
        planning.publish(draft, today=timezone.localdate())
        wake(tasks.keep_up)
        return TariffVersion.objects.get(pk=draft.pk)


def _effects(draft: TariffDraft) -> QuerySet[Effect]:
    effects = Effect.objects.filter(study__draft=draft)
    largest_first = effects.order_by(Abs(F("after") - F("before")).desc(), "pk")
    return largest_first.select_related("contract__customer", "contract__point")
