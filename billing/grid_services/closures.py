"""Closing a site and reopening it, with the short-term subscription rule."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, cast

from django import forms
from django.db import transaction
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.cases.kinds import CaseForm, CaseKind
from billing.cases.models import Case
from billing.customers.models import Customer
from billing.grid import operations as contracts
from billing.grid.charges import KIND
from billing.grid.fees import charge_fee
from billing.grid.models import GridContract
from billing.grid.month_book import MonthBook
from billing.grid.requests import SiteForm, SiteRequest
from billing.grid_services.models import Closure
from billing.invoicing.charges import add_charge, notice_of
from billing.invoicing.models import Charge
from billing.letters.content import Content
from billing.metering.estimates import fill_with_zero
from tariffs import formats
from tariffs.core.fields import DayField
from tariffs.core.operations import Usage, freeze
from tariffs.core.staff import Service
from tariffs.errors import Held, Refused
from tariffs.money import ZERO, rounded
from tariffs.periods import Days, Month, add_months

SHORT_TERM_MONTHS = 12


@transaction.atomic
def close(contract: GridContract, *, start_date: date, for_debt: bool = False) -> Closure:
    if not contract.covers(start_date) or Closure.objects.filter(contract=contract).exists():
        raise Refused(gettext("The day must be within your contract."))
    contracts.close(contract, start_date=start_date)
    return Closure.objects.create(
        contract=contract, customer=contract.customer, start_date=start_date, for_debt=for_debt
    )


@transaction.atomic
def reopen(closure: Closure, *, on: date, with_fee: bool) -> list[Charge]:
    closure = Closure.objects.select_for_update().get(pk=closure.pk)
    if closure.stop_date or on <= closure.start_date:
        raise Refused(gettext("A site is reopened once, after the day that it was closed."))
    old = closure.contract
    contract = contracts.move_in(old, customer=old.customer, start_date=on, use=old.use)
    for name in ("permanent_home_date", "reduced_tax", "annual_kwh", "industry_code"):
        setattr(contract, name, getattr(old, name))
    contract.save()
    if report := old.homes_reports.last():
        report.pk, report.contract, report.start_date = None, contract, on
        report.save()
    closure.stop_date = on
    closure.save()
    # The schemes' monthly cap needs every earlier hour of the month.
    if closed := Month.of(on).days.clip(*closure.days):
        fill_with_zero(old.point, closed, source=gettext("The site was closed"))
    charges = []
    if with_fee:
        fee = "reopening_manual" if old.point.manual_meter else "reopening"
        charges.append(charge_fee(KIND, contract, fee, on))
    if on <= add_months(closure.start_date, SHORT_TERM_MONTHS):
        text = format_lazy(_("Fixed charge while closed, {days}"), days=closure.period_text)
        amount = _lowest_fixed_charge(old, closure.days)
        charges.append(
            add_charge(KIND, contract, code="short_term", text=text, amount=amount, on=on)
        )
    return charges


def _lowest_fixed_charge(contract: GridContract, days: Days) -> Decimal:
    total, usages = ZERO, list[Usage]()
    for month in days.months():
        book, own = MonthBook(month, [contract]), month.days.clip(*days) or days
        try:
            spans = book.tariff_spans(contract, own, contract.use, usages)
        except Held as held:
            raise Refused(str(held)) from None
        for part, prices in spans:
            yearly = prices.fixed_monthly * 12 + (
                prices.steps[0].yearly_price if prices.steps else 0
            )
            total += rounded(yearly * part.length / (12 * month.days.length))
    freeze(usages)
    return total


class CloseForm(SiteForm):
    start_date = DayField(label=_("Closed from"))

    def clean_start_date(self) -> date:
        return self.not_in_past("start_date")


class ClosedForm(forms.Form):
    start_date = DayField(label=_("Closed from"))


class Close(SiteRequest):
    name = "close"
    title = _("Close a site")
    intro = _(
        "If you reopen it within a year, you pay the lowest fixed charge for the closed time."
    )
    form = CloseForm
    approval = ClosedForm

    def approve(self, case: Case, *, now: datetime, **values: Any) -> Content:
        closure = close(self.contract_of(case), start_date=values["start_date"])
        content = Content(gettext("Closed: %(site)s") % {"site": closure})
        return content.facts((_("Closed from"), formats.day(closure.start_date))).say(self.intro)


class ReopenForm(CaseForm):
    closure = forms.ModelChoiceField(Closure.objects.none(), label=_("Site"), empty_label=None)
    on = DayField(label=_("Wanted from"))

    def prepare(self) -> None:
        cast(Any, self.fields["closure"]).queryset = self.customer.closures.filter(stop_date=None)


class ReopenedForm(forms.Form):
    on = DayField(label=_("Open from"))
    with_fee = forms.BooleanField(label=_("Charge the reopening fee"), required=False, initial=True)


def reopened(closure: Closure, charges: list[Charge]) -> Content:
    return notice_of(gettext("Reopened: %(site)s") % {"site": closure}, *charges)


class Reopen(CaseKind):
    name = "reopen"
    title = _("Reopen a site")
    intro = Close.intro
    services = (Service.GRID,)
    form = ReopenForm
    approval = ReopenedForm

    def offered_to(self, customer: Customer) -> bool:
        return customer.closures.filter(stop_date=None).exists()

    def approve(self, case: Case, *, now: datetime, **values: Any) -> Content:
        closure = Closure.objects.get(pk=case.data["closure"])
        return reopened(closure, reopen(closure, **values))
