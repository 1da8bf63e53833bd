from datetime import date
from decimal import Decimal
from typing import Unpack

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.contracts.supply.models import AddOn, Hedge, ProductPeriod, SitePrice, Supply
from billing.contracts.supply.operations import (
    advisory,
    entries,
    exits,
    leaving,
    ordering,
    pass_through,
)
from billing.contracts.supply.queries import elhub_report
from billing.invoicing.models import Charge
from billing.jobs.previews.odd_dates import about_invoice_date
from billing.output import spreadsheets
from billing.records.customers.roles import Role
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.inlines import ReadOnlyInline, StaffInline
from portal.office.base.price_versions import FromDayForm
from portal.office.base.tools import tool
from portal.office.supply import forms
from portal.office.supply.contracts import EndsSupplies, about_first_day, about_last_day, cost_rows
from portal.web.downloads import download
from tariffs.core.models import Dated
from tariffs.periods import Month


class ProductInline(ReadOnlyInline):
    model = ProductPeriod
    fields = (
        "product",
        "start_date",
        "stop_date",
        "fixed_price_ore",
        "cap_ore",
        "premium_ore",
        "annual_volume_kwh",
        "portfolio",
    )


class PriceInline(ReadOnlyInline):
    model = SitePrice


class HedgeInline(ReadOnlyInline):
    model = Hedge


class AddOnInline(StaffInline):
    model = AddOn
    fields = ("kind", "start_date", "stop_date")


class ElhubFilter(admin.SimpleListFilter):
    title = "Elhub"
    parameter_name = "elhub"

    def lookups(
        self, request: HttpRequest, model_admin: "admin.ModelAdmin[Supply]"
    ) -> list[tuple[str, StrOrPromise]]:
        return [("report", _("To report"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Supply]) -> QuerySet[Supply]:
        return queryset.filter(elhub_report.TO_REPORT) if self.value() else queryset


@admin.register(Supply)
class SupplyAdmin(EndsSupplies[Supply], CustomerRowsAdmin[Supply]):
    position = 20
    can_add = False
    fields = (
        "contract",
        "customer",
        "point",
        "start_date",
        "last_day",
        "start_reported",
        "end_reported",
    )
    readonly_fields = fields[:5]
    list_display = (
        "__str__",
        "customer",
        "start_date",
        "last_day",
        "start_reported",
        "end_reported",
    )
    list_select_related = ("customer", "point")
    list_filter = (ElhubFilter,)
    search_fields = ("customer__name", "point__meter_id__exact")
    ordering = ("-pk",)
    inlines = (ProductInline, PriceInline, HedgeInline, AddOnInline)

    @admin.display(description=_("last day"), ordering="stop_date")
    def last_day(self, row: Dated) -> str:
        return super().last_day(row) if row.days.length else row.period_text

    @tool(_("Starts and ends for Elhub"), roles=Role.values, on_list=True, direct=True)
    def for_elhub(self, request: HttpRequest) -> HttpResponse:
        content = spreadsheets.as_xlsx(elhub_report.HEADINGS, elhub_report.rows())
        return download(content, "elhub.xlsx")

    @tool(
        _("Change product"),
        _("You see the cost before anything is changed."),
        form=forms.ProductForm,
        asks=lambda row, values: about_first_day(values["start_date"]),
        when=lambda supply: supply.has_days,
        moves_money=True,
    )
    def change_product(
        self,
        request: HttpRequest,
        supply: Supply,
        markup_ore: Decimal,
        monthly_fee: Decimal,
        **answers: Unpack[forms.PeriodAnswers],
    ) -> HttpResponse | None:
        period = ProductPeriod(**answers)
        if self.confirmed(request):
            ordering.change_product(
                supply, period, markup_ore=markup_ore, monthly_fee=monthly_fee, now=timezone.now()
            )
            return None
        change = exits.Leaving(
            period.start_date, timezone.localdate(), ends_supply=False, new_product=period
        )
        return self.preview(request, ["", _("Amount without VAT")], cost_rows(supply, change))

    @tool(
        _("Record a position"),
        _("Taken on the customer's order."),
        form=forms.HedgeForm,
        when=advisory.has_or_had_advisory,
        moves_money=True,
    )
    def hedge(
        self, request: HttpRequest, supply: Supply, month: Month, kwh: int, price_ore: Decimal
    ) -> None:
        advisory.record_position(supply, month=month, kwh=kwh, price_ore=price_ore)

    @tool(
        _("Withdraw a month's positions"),
        _(
            "For positions that were mistyped. Record the right ones afterwards. Both steps reach "
            "each company that has had the contract, and positions that have been closed."
        ),
        form=forms.MonthForm,
        when=advisory.has_positions,
        moves_money=True,
    )
    def withdraw_positions(self, request: HttpRequest, supply: Supply, month: Month) -> None:
        advisory.withdraw_positions(supply, month=month)

    @tool(
        _("End the hedge"),
        _("With two weeks' notice. The site goes on at spot."),
        form=FromDayForm,
        asks=lambda row, values: about_first_day(values["start_date"]),
        when=lambda supply: supply.has_days,
        moves_money=True,
    )
    def end_hedge(self, request: HttpRequest, supply: Supply, start_date: date) -> None:
        leaving.end_hedge(supply, start_date=start_date, now=timezone.now())

    @tool(
        _("End the supply"),
        _("You see the cost before anything is changed."),
        form=forms.EndForm,
        when=lambda supply: supply.has_days,
        moves_money=True,
        asks=lambda row, values: about_last_day(values["stop_date"]),
    )
    def end(
        self, request: HttpRequest, supply: Supply, **answers: Unpack[forms.EndAnswers]
    ) -> HttpResponse | None:
        return self.end_supplies(request, [supply], **answers)

    @tool(
        _("Charge an amount"),
        _("It goes on the next invoice."),
        form=forms.OneOffForm,
        moves_money=True,
    )
    def one_off(
        self, request: HttpRequest, supply: Supply, text: str, amount: Decimal, taxed: bool
    ) -> Charge:
        today = timezone.localdate()
        return entries.charge_amount(supply, text=text, amount=amount, taxed=taxed, today=today)

    @tool(
        _("Enter a grid invoice"),
        _("Another grid company's invoice, which we collect on our next one."),
        form=forms.GridInvoiceForm,
        when=lambda supply: supply.contract.collects_grid_from,
        moves_money=True,
        asks=lambda supply, values: about_invoice_date(values["on"]),
    )
    def grid_invoice(
        self,
        request: HttpRequest,
        supply: Supply,
        company: str,
        org_number: str,
        number: str,
        amount: Decimal,
        on: date,
    ) -> None:
        pass_through.enter(
            supply, company=company, org_number=org_number, number=number, amount=amount, on=on
        )
