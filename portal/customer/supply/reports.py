"""A business's use and cost of power, by month and by hour."""

from collections.abc import Sequence
from decimal import Decimal

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.supply.models import Supply
from billing.contracts.supply.operations.trading import year_of
from billing.contracts.supply.queries import report
from billing.output.charts import Bars, Chart
from billing.output.spreadsheets import as_xlsx
from billing.records.customers.models import Customer
from billing.records.metering.models import Direction
from portal.customer.form_pages import refusal_page
from portal.customer.rights import Right, for_customer, for_row
from portal.web.downloads import download
from tariffs import formats
from tariffs.periods import Days, Month


def _year(request: HttpRequest) -> Days:
    asked, latest = request.GET.get("year", ""), timezone.localdate().year
    return year_of(int(asked) if asked in map(str, range(2000, latest)) else latest)


def _supplies(customer: Customer) -> list[Supply]:
    supplies = customer.supplies.order_by("pk")
    return list(supplies.select_related("point").prefetch_related("add_ons"))


@for_customer(Right.VIEW)
def report_page(request: HttpRequest, customer: Customer) -> HttpResponse:
    supplies, year, today = _supplies(customer), _year(request), timezone.localdate()
    rows, months = report.rows(supplies, year), list(year.months())

    def chart(title: str, unit: str, values: Sequence[tuple[Month, Decimal | None]]) -> Chart:
        known = [
            [value for at, value in values if at == month and value is not None] for month in months
        ]
        sums = [sum(own, Decimal(0)) if own else None for own in known]
        return Chart(
            title, unit, [formats.month_abbreviation(m) for m in months], [Bars(unit, sums)]
        )

    used = [(row.month, row.kwh) for row in rows if row.supply.direction == Direction.CONSUMPTION]
    first = min((supply.start_date.year for supply in supplies), default=today.year)
    context = {
        "customer_id": customer.pk,
        "year": year.start.year,
        "years": range(max(first, today.year - 9), today.year + 1),
        "charts": [
            chart(_("Use per month"), "kWh", used),
            chart(_("Cost per month, without VAT"), "kr", [(row.month, row.cost) for row in rows]),
        ],
        "sites": [
            (s, [r for r in rows if r.supply == s], report.has_extended(s, today))
            for s in supplies
            if s.within(year)
        ],
    }
    return render(request, "portal/customer/supply/report.html", context)


@for_customer(Right.VIEW)
def report_file(request: HttpRequest, customer: Customer) -> HttpResponse:
    year = _year(request)
    rows = [
        [row.supply.point.meter_id, str(row.supply), str(row.month), row.kwh, row.cost]
        for row in report.rows(_supplies(customer), year)
    ]
    headings = [_("Meter ID"), _("Site"), _("Month"), "kWh", _("Amount without VAT, kr")]
    return download(as_xlsx(headings, rows), f"report-{year.start.year}.xlsx")


@for_row(Right.VIEW, Supply.objects.all())
def hourly_file(request: HttpRequest, supply: Supply) -> HttpResponse:
    year = _year(request)
    if not report.has_extended(supply, timezone.localdate()):
        reason = _("Hourly figures are part of the extended report, which is an add-on.")
        return refusal_page(
            request,
            _("Extended report"),
            reason,
            reverse("power_contract", args=[supply.contract_id]),
        )
    headings = [_("Meter ID"), _("From"), "kWh", _("Spot price, kr/kWh")]
    return download(
        as_xlsx(headings, report.hourly_rows(supply, year)), f"hours-{year.start.year}.xlsx"
    )
