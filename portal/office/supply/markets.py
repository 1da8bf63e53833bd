from datetime import date
from decimal import Decimal

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.supply.models import Exit
from billing.contracts.supply.operations import exits, trading, variable_prices
from portal.office.base.tools import tool
from portal.office.supply.base import SupplierAdmin
from portal.office.supply.contracts import about_first_day
from portal.office.supply.forms import CorrectedPriceForm, VariablePriceForm, WithdrawnPriceForm
from portal.web.annotations import Context
from tariffs import formats
from tariffs.money import kwh
from tariffs.periods import DAY, Month
from tariffs.supply.models import (
    ClosingPrice,
    Portfolio,
    Trade,
    VariablePrice,
)


@admin.register(Portfolio)
class PortfolioAdmin(SupplierAdmin[Portfolio]):
    position = 70
    list_display = ("name", "kind", "fee_ore", "success_percent")

    def get_readonly_fields(
        self, request: HttpRequest, obj: Portfolio | None = None
    ) -> list[str] | tuple[str, ...]:
        return ("kind",) if obj else ()

    def panel_context(self, request: HttpRequest, row: Portfolio) -> Context:
        return {
            "panel": "portal/office/base/table.html",
            "notes": list(trading.warnings(row, timezone.localdate())),
            "headings": [_("Month"), "kWh", _("Result of hedging")],
            "rows": [
                [
                    formats.month_name(Month.of(s.month)),
                    formats.number(kwh(s.wh)),
                    formats.kroner(-s.cost),
                ]
                for s in row.settlements.order_by("-month")[:24]
            ],
        }


@admin.register(VariablePrice)
class VariablePriceAdmin(SupplierAdmin[VariablePrice]):
    position = 60
    can_add = can_change = False
    fields = ("area", "is_cap", "price_ore", "start_date", "stop_date", "in_use")
    readonly_fields = ("in_use",)
    list_display = ("area", "is_cap", "price_ore", "start_date", "last_day", "in_use")
    ordering = ("superseded", "-start_date")

    @admin.display(description=_("in use"))
    def in_use(self, price: VariablePrice) -> str:
        return str(_("No, it is withdrawn or corrected") if price.superseded else _("Yes"))

    @tool(
        _("Announce a price"),
        _("A new price needs seven days' notice, and a cap fourteen."),
        form=VariablePriceForm,
        on_list=True,
        moves_money=True,
        asks=lambda row, values: about_first_day(values["start_date"]),
    )
    def announce(
        self,
        request: HttpRequest,
        area: str,
        price_ore: Decimal,
        start_date: date,
        is_cap: bool,
        stop_date: date | None = None,
    ) -> HttpResponse | None:
        price = VariablePrice(
            area=area,
            price_ore=price_ore,
            start_date=start_date,
            stop_date=stop_date,
            is_cap=is_cap,
        )
        if self.confirmed(request):
            variable_prices.announce_variable(price, now=timezone.now())
            return None
        told = variable_prices.plan_variable(price, timezone.localdate())
        return self.preview(request, [_("Customer"), ""], [[c.customer, c] for c in told])

    @tool(
        _("Correct the price"),
        _(
            "For a price that was mistyped. Months that are billed are corrected on the next "
            "invoice. A higher price needs the same notice as a new one."
        ),
        form=CorrectedPriceForm,
        when=lambda price: not price.superseded,
        moves_money=True,
    )
    def correct(
        self, request: HttpRequest, price: VariablePrice, price_ore: Decimal
    ) -> VariablePrice:
        return variable_prices.correct_variable(price, price_ore=price_ore, now=timezone.now())

    @tool(
        _("Withdraw the price"),
        _("For one that has the wrong days or area. The customers are told."),
        form=WithdrawnPriceForm,
        when=lambda price: not price.superseded,
        moves_money=True,
    )
    def withdraw(self, request: HttpRequest, price: VariablePrice, earlier_runs_on: bool) -> None:
        variable_prices.withdraw_variable(
            price, earlier_runs_on=earlier_runs_on, now=timezone.now()
        )


@admin.register(Exit)
class ExitAdmin(SupplierAdmin[Exit]):
    position = 30
    can_add = can_change = False
    fields = list_display = (
        "supply",
        "kind",
        "last_day_before",
        "registered_date",
        "valued_date",
        "settled",
    )
    list_select_related = ("supply__point",)
    list_filter = ("settled",)

    @admin.display(description=_("last day"), ordering="stop_date")
    def last_day_before(self, row: Exit) -> str:
        return formats.day(row.stop_date - DAY)

    @tool(
        _("Pay the gain at once"),
        _("Otherwise it is paid month by month, as the positions mature."),
        when=lambda left: exits.has_gain_to_come(left, timezone.localdate()),
        moves_money=True,
    )
    def pay(self, request: HttpRequest, left: Exit) -> None:
        exits.pay_at_once(left, on=timezone.localdate())


@admin.register(Trade)
class TradeAdmin(SupplierAdmin[Trade]):
    position = 80
    can_add = can_change = False
    fields = (
        "portfolio",
        "reference",
        "trade_date",
        "start_date",
        "stop_date",
        "area",
        "mwh",
        "nok_per_mwh",
    )
    list_display = (
        "reference",
        "portfolio",
        "start_date",
        "last_day",
        "area",
        "mwh",
        "nok_per_mwh",
    )
    list_filter = ("portfolio",)
    ordering = ("-pk",)


@admin.register(ClosingPrice)
class ClosingPriceAdmin(SupplierAdmin[ClosingPrice]):
    position = 90
    can_add = can_change = False
    fields = ("date", "area", "start_date", "stop_date", "nok_per_mwh")
    list_display = ("date", "area", "start_date", "last_day", "nok_per_mwh")
    ordering = ("-date", "area", "start_date")
