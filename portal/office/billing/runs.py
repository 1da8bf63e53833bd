"""Bill runs, and the contracts that they held."""

from datetime import date
from typing import TypedDict

from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db.models import Exists, Model, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import WithAnnotations

from billing.invoicing.billers import biller_of
from billing.invoicing.dates import require_sane_invoice_date
from billing.jobs.previews.odd_dates import about_invoice_date
from billing.jobs.runs import operations, tasks
from billing.jobs.runs.models import Chunk, Hold, Run
from billing.jobs.runs.summaries import progress_of
from billing.records.customers.models import Seller
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.display import admin_url
from portal.office.base.fields import SellerForm
from portal.office.base.months import last_month
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.web.annotations import Context
from portal.web.fields import DayField, MonthField
from tariffs import formats
from tariffs.errors import Refused
from tariffs.periods import Month

HOLDS_SHOWN = 50


class StartRunForm(SellerForm):
    month = MonthField(label=_("Month"), initial=last_month)
    invoice_date = DayField(label=_("Invoice date"), initial=timezone.localdate)

    def clean_invoice_date(self) -> date:
        """Refuse a date that is too far ahead here, before the page asks for a yes."""
        day: date = self.cleaned_data["invoice_date"]
        try:
            require_sane_invoice_date(day)
        except Refused as refusal:
            raise ValidationError(str(refusal)) from refusal
        return day


class Finished(TypedDict):
    """What the list adds to each row."""

    is_finished: bool


@admin.register(Run)
class RunAdmin(StaffAdmin[Run]):
    section = Section.BILLING
    position = 10
    scope = scoping.BySeller()
    editors = (Role.BILLING,)
    can_add = can_change = False
    fields = ("seller", "invoice_date", "started_by", "started_at")
    list_display = ("__str__", "seller", "invoice_date", "started_by", "started_at", "finished")
    list_select_related = ("seller",)
    ordering = ("-pk",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Run]:
        unfinished = Chunk.objects.filter(run=OuterRef("pk")).exclude(state=Chunk.State.DONE)
        runs: QuerySet[Run] = (
            super().get_queryset(request).annotate(is_finished=~Exists(unfinished))
        )
        return runs

    @admin.display(description=_("finished"), boolean=True)
    def finished(self, run: "WithAnnotations[Run, Finished]") -> bool:
        return run.is_finished

    def panel_context(self, request: HttpRequest, row: Run) -> Context:
        progress = progress_of(row)
        return {
            "panel": "portal/office/billing/run.html",
            "progress": progress,
            "refresh": not progress.finished,
            "held": row.holds.count(),
            "holds": row.holds.select_related("customer").order_by("pk")[:HOLDS_SHOWN],
        }

    @tool(
        _("Start a bill run"),
        _("It begins as a dry run. Nothing is issued until you have seen it and said so."),
        form=StartRunForm,
        on_list=True,
        moves_money=False,
        asks=lambda row, values: about_invoice_date(values["invoice_date"]),
    )
    def start(self, request: HttpRequest, seller: Seller, month: Month, invoice_date: date) -> Run:
        return self._start(request, seller, month, invoice_date, dry=True)

    @tool(
        _("Issue the invoices"),
        _("The invoices get their numbers and are posted. Only a credit note can undo one."),
        when=lambda run: run.dry and run.is_finished,
        # It needs no preview, since the dry run has shown the amounts.
        moves_money=False,
        asks=lambda run, values: about_invoice_date(run.invoice_date),
    )
    def issue(self, request: HttpRequest, run: Run) -> Run:
        return self._start(request, run.seller, run.billed_month, run.invoice_date, dry=False)

    def _start(
        self, request: HttpRequest, seller: Seller, month: Month, on: date, *, dry: bool
    ) -> Run:
        run = operations.start(
            seller=seller,
            month=month,
            invoice_date=on,
            dry=dry,
            by=request.user.get_username(),
            now=timezone.now(),
        )
        tasks.wake_workers()
        return run


@admin.register(Hold)
class HoldAdmin(CustomerRowsAdmin[Hold]):
    section = Section.BILLING
    position = 20
    scope = scoping.BySeller("run__seller")
    editors = (Role.BILLING,)
    can_add = can_change = False
    fields = ("why", "customer", "place", "meter_id", "run")
    list_display = ("place", "customer", "month_held", "why")
    list_select_related = ("customer", "run")
    search_fields = ("meter_id__exact", "customer__name")
    ordering = ("-pk",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Hold]:
        return super().get_queryset(request).filter(run__dry=False)

    @admin.display(description=_("month"), ordering="month")
    def month_held(self, hold: Hold) -> str:
        return formats.month_name(Month.of(hold.month))

    @admin.display(description=_("reason"))
    def why(self, hold: Hold) -> str:
        return hold.reason

    @tool(_("Open the contract"), roles=Role.values, direct=True)
    def contract(self, request: HttpRequest, hold: Hold) -> Model:
        contract: Model = biller_of(hold.contract_kind).contracts().get(pk=hold.contract_id)
        return contract

    @tool(_("Bill it now"), _("Use this when you have mended the cause."), moves_money=True)
    def retry(self, request: HttpRequest, hold: Hold) -> HttpResponse:
        operations.retry(hold, on=timezone.localdate())
        return self._report(request, hold)

    @tool(
        _("Release"),
        _("You have checked the cause, and it is right. The contract is billed now."),
        when=lambda hold: hold.release_key,
        moves_money=True,
    )
    def release(self, request: HttpRequest, hold: Hold) -> HttpResponse:
        operations.release(hold, on=timezone.localdate())
        return self._report(request, hold)

    def _report(self, request: HttpRequest, hold: Hold) -> HttpResponse:
        still = hold.run.holds.filter(
            contract_kind=hold.contract_kind, contract_id=hold.contract_id, month=hold.month
        )
        if again := still.first():
            self.message_user(request, _("The contract is still held."), "warning")
            return redirect(admin_url(again))
        self.message_user(request, _("The contract is billed."))
        return redirect("admin:runs_hold_changelist")
