"""Drafts of a grid tariff, and what each would mean for customers."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django import forms
from django.contrib import admin
from django.db.models import Count, F, QuerySet, Sum
from django.db.models.functions import Abs
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.contracts.grid_services import planning, tasks
from billing.contracts.grid_services.models import Effect, Study, TariffDraft
from billing.output.spreadsheets import as_xlsx
from billing.records.customers.roles import Role
from billing.records.outbox.workers import wake
from portal.office import scoping
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.office.prices.grid_tariffs import TariffVersionAdmin
from portal.web.annotations import Context
from portal.web.downloads import download
from portal.web.fields import DayField, NumberField
from tariffs import formats
from tariffs.grid.models import TariffVersion
from tariffs.money import ZERO

LARGEST_SHOWN = 25


def _percent(label: StrOrPromise) -> NumberField:
    return NumberField(label=label, initial=0, min_value=-90, max_value=200, decimal_places=2)


class DraftForm(forms.Form):
    version = forms.ModelChoiceField(TariffVersion.standing(), label=_("Based on"))
    start_date = DayField(
        label=_("First day"), initial=lambda: date(timezone.localdate().year + 1, 1, 1)
    )
    energy_percent = _percent(_("Change in the energy prices, percent"))
    fixed_percent = _percent(_("Change in the other prices, percent"))


@admin.register(TariffDraft)
class TariffDraftAdmin(StaffAdmin[TariffDraft]):
    section = Section.PRICES
    position = 25
    scope = scoping.GRID_COMPANY
    editors = (Role.BILLING,)
    can_add = False
    can_delete = True
    fields = TariffVersionAdmin.fields
    inlines = TariffVersionAdmin.inlines
    list_display = ("tariff", "start_date")

    def get_readonly_fields(
        self, request: HttpRequest, obj: TariffDraft | None = None
    ) -> list[str] | tuple[str, ...]:
        return ("tariff", "last_day")

    def get_queryset(self, request: HttpRequest) -> QuerySet[TariffDraft]:
        return super().get_queryset(request).exclude(drafted_from=None)

    def get_deleted_objects(
        self, objs: Iterable[TariffDraft], request: HttpRequest
    ) -> tuple[list[str], dict[str, int], set[str], list[str]]:
        """A draft's rules and study go with it, though no page lets staff delete those."""
        return [str(draft) for draft in objs], {}, set(), []

    def save_related(
        self,
        request: HttpRequest,
        form: forms.ModelForm[TariffDraft],
        formsets: object,
        change: bool,
    ) -> None:
        super().save_related(request, form, formsets, change)
        self._study(form.instance)

    def _study(self, draft: TariffVersion) -> None:
        planning.begin_study(draft, today=timezone.localdate())
        planning.advance_study()
        wake(tasks.work_studies)

    def panel_context(self, request: HttpRequest, row: TariffDraft) -> Context:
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
            "panel": "portal/office/base/table.html",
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
    def make(
        self,
        request: HttpRequest,
        version: TariffVersion,
        start_date: date,
        energy_percent: Decimal,
        fixed_percent: Decimal,
    ) -> TariffDraft:
        draft = planning.make_draft(
            version,
            start_date=start_date,
            energy_percent=energy_percent,
            fixed_percent=fixed_percent,
        )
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
