from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from datetime import date
from decimal import Decimal
from typing import Unpack

from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.contracts.supply import letters
from billing.contracts.supply.models import PowerContract, ProductPeriod, Supply
from billing.contracts.supply.operations import (
    changes,
    entries,
    exits,
    leaving,
    mandates,
    sites,
    transfers,
)
from billing.jobs.previews.late_moves import MONTHS_BACK
from billing.jobs.previews.odd_dates import about_day_ahead
from billing.records import attachments
from billing.records.customers.models import Customer
from billing.records.customers.roles import Role
from billing.records.letters.models import Terms
from billing.records.metering.models import MeteringPoint
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.fields import MeterField
from portal.office.base.tools import tool
from portal.office.supply import forms
from portal.office.supply.base import SupplierAdmin
from portal.web import downloads
from portal.web.annotations import Context, FieldLayout, M
from portal.web.context import user_of
from tariffs import formats, parsing
from tariffs.errors import Refused
from tariffs.money import ZERO
from tariffs.periods import DAY, add_months


def about_last_day(stop_date: date) -> Iterator[str]:
    last, today = stop_date - DAY, timezone.localdate()
    if last < add_months(today, -MONTHS_BACK):
        yield _("The last day, %(day)s, is more than two months back.") % {"day": formats.day(last)}
    yield from about_day_ahead(last, today)


def about_first_day(start_date: date) -> Iterator[str]:
    return about_day_ahead(start_date, timezone.localdate())


def cost_rows(supply: Supply, how: exits.Leaving) -> list[tuple[str, str]]:
    return exits.cost_of(supply, how).rows() or [
        (gettext("It costs nothing."), formats.kroner(ZERO))
    ]


class EndsSupplies(SupplierAdmin[M]):
    def end_supplies(
        self,
        request: HttpRequest,
        supplies: Sequence[Supply],
        *,
        ground: str,
        stop_date: date,
        settle_monthly: bool,
        reason: str,
    ) -> HttpResponse | None:
        if not supplies:
            raise Refused(_("That can no longer be done."))
        how = leaving.leaving_on(
            supplies[0].contract,
            ground,
            stop_date=stop_date,
            registered=timezone.localdate(),
            settle_monthly=settle_monthly,
        )
        if self.confirmed(request):
            staff, now = scoping.ANY_SELLER.staff(user_of(request)), timezone.now()
            with ExitStack() as guards:
                # An end that is moved later gives the supplier further days.
                for point in {supply.point for supply in supplies}:
                    customer = supplies[0].customer
                    guards.enter_context(mandates.entered_by(staff, customer, point, now=now))
                leaving.end(supplies, how, now=now, reason=reason, may_move=True)
            return None
        for supply in supplies:
            leaving.check_end(supply, how.stop_date, may_move=True)
        rows = [[str(s), *row] for s in supplies for row in cost_rows(s, how)]
        return self.preview(request, [_("Site"), "", _("Amount without VAT")], rows)


@admin.register(PowerContract)
class PowerContractAdmin(EndsSupplies[PowerContract], CustomerRowsAdmin[PowerContract]):
    position = 10
    fields = (
        *("customer", "name", "signed_date", "signatory", "terms", "binding", "bound_until"),
        *("notice_months", "exit_fee", "exit_ore", "security", "collects_grid_from"),
    )
    list_display = ("__str__", "customer", "signed_date", "binding")
    autocomplete_fields = ("customer",)
    search_fields = ("customer__name", "customer__number__exact")
    ordering = ("-pk",)

    def get_readonly_fields(
        self, request: HttpRequest, obj: PowerContract | None = None
    ) -> list[str] | tuple[str, ...]:
        return ("customer",) if obj else ()

    def get_fields(self, request: HttpRequest, obj: PowerContract | None = None) -> FieldLayout:
        # The column holds the day after the binding. A read-only page would show it as it is, and
        # it would be taken for the last day.
        hidden = "bound_until" if obj and not self.has_change_permission(request, obj) else ""
        return [field for field in super().get_fields(request, obj) if field != hidden]

    def panel_context(self, request: HttpRequest, row: PowerContract) -> Context:
        day = timezone.localdate()
        with suppress(ValueError):
            day = parsing.day(request.GET.get("on", ""))
        return {
            "panel": "portal/office/supply/power_contract.html",
            "on": day,
            "terms": row.terms_on(day),
            "sites": [
                (s, letters.applied_on(s, day) if s.covers(day) else []) for s in row.sites.all()
            ],
            "letters": row.letters.order_by("pk"),
        }

    def tool_form(self, request: HttpRequest, form: Form, row: PowerContract) -> None:
        if isinstance(field := form.fields.get("point"), MeterField):
            field.limit_to_sites_of(row.customer)

    @tool(
        _("Add a site"),
        _("The site must be registered on the customer."),
        form=forms.AddSiteForm,
        asks=lambda row, values: about_first_day(values["start_date"]),
        moves_money=True,
    )
    def add_site(
        self,
        request: HttpRequest,
        row: PowerContract,
        point: MeteringPoint,
        markup_ore: Decimal,
        monthly_fee: Decimal,
        **answers: Unpack[forms.PeriodAnswers],
    ) -> Supply:
        period = ProductPeriod(**answers)
        staff = scoping.ANY_SELLER.staff(user_of(request))
        with mandates.entered_by(staff, row.customer, point, now=timezone.now()):
            return sites.start_supply(
                row,
                point,
                period,
                start_date=period.start_date,
                on=timezone.localdate(),
                markup_ore=markup_ore,
                monthly_fee=monthly_fee,
            )

    @tool(
        _("Send the contract"),
        _("The customer gets the contract as it now stands, as a PDF."),
        moves_money=False,
    )
    def send(self, request: HttpRequest, row: PowerContract) -> None:
        letters.send(row, lambda: letters.contract(row), timezone.now())

    @tool(_("Make a record"), form=forms.EventForm, moves_money=False)
    def record(
        self,
        request: HttpRequest,
        row: PowerContract,
        kind: str,
        date: date,
        text: str,
        attachment: UploadedFile | None,
    ) -> None:
        entries.record_event(row, kind=kind, on=date, text=text, attachment=attachment)

    @tool("", roles=Role.values, direct=True)
    def attachment(self, request: HttpRequest, row: PowerContract) -> HttpResponse:
        return downloads.serve_from(row.events.all(), request.GET.get("event", ""))

    @tool(_("Send a warning"), form=forms.WarningForm, moves_money=False)
    def warn(self, request: HttpRequest, row: PowerContract, reason: str, deadline: date) -> None:
        leaving.warn(row, now=timezone.now(), reason=reason, deadline=deadline)

    @tool(
        _("End the contract"),
        _("You see the cost before anything is changed."),
        form=forms.EndForm,
        moves_money=True,
        asks=lambda row, values: about_last_day(values["stop_date"]),
    )
    def end(
        self, request: HttpRequest, row: PowerContract, **answers: Unpack[forms.EndAnswers]
    ) -> HttpResponse | None:
        return self.end_supplies(request, list(row.sites_from(answers["stop_date"])), **answers)

    @tool(
        _("Transfer"),
        _("The sites must have been moved to the new customer first."),
        form=forms.TransferForm,
        moves_money=True,
    )
    def transfer(
        self,
        request: HttpRequest,
        row: PowerContract,
        to: Customer,
        start_date: date,
        consent: UploadedFile,
    ) -> PowerContract:
        return transfers.transfer(
            row,
            to=to,
            start_date=start_date,
            consent=attachments.store(consent),
            now=timezone.now(),
        )

    @tool(
        _("Change prices"),
        _("New prices need two weeks' notice. The yearly index adjustment needs none."),
        form=forms.PricesForm,
        asks=lambda row, values: about_first_day(values["start"]),
        on_list=True,
        moves_money=True,
    )
    def prices(
        self,
        request: HttpRequest,
        product: str,
        numbers: list[str],
        start: date,
        markup_ore: Decimal | None,
        monthly_fee: Decimal | None,
        index_percent: Decimal | None,
    ) -> HttpResponse | None:
        chosen = changes.running(start, product, numbers)
        planned = changes.plan_prices(
            chosen,
            start=start,
            today=timezone.localdate(),
            markup_ore=markup_ore,
            monthly_fee=monthly_fee,
            index_percent=index_percent,
        )
        if self.confirmed(request):
            changes.apply_prices(planned, by_index=index_percent is not None, now=timezone.now())
            return None
        rows = [
            [
                f"{c.supply.customer}: {c.supply}",
                *(f"{a[1]} → {b[1]}" for a, b in zip(c.old.facts(), c.new.facts(), strict=True)),
            ]
            for c in planned
        ]
        return self.preview(request, [_("Site"), _("Markup"), _("Monthly fee")], rows)

    @tool(
        _("Change terms"),
        _("New terms need a month's notice."),
        form=forms.TermsForm,
        asks=lambda row, values: about_first_day(values["start"]),
        on_list=True,
        moves_money=False,
    )
    def new_terms(
        self, request: HttpRequest, product: str, numbers: list[str], start: date, terms: Terms
    ) -> HttpResponse | None:
        planned = changes.plan_terms(
            changes.running(start, product, numbers), start=start, today=timezone.localdate()
        )
        if self.confirmed(request):
            changes.apply_terms(planned, terms, start=start, now=timezone.now())
            return None
        return self.preview(request, [_("Customer"), ""], [[c.customer, c] for c in planned])
