"""Norgespris at each site: its status, the comparison, cancelling and paper forms."""

from datetime import date
from functools import partial
from typing import Unpack

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.grid import operations as grid
from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.norgespris import operations, paper, queries
from billing.contracts.norgespris.comparison import compare
from billing.contracts.norgespris.models import Channel, ElhubMessage
from billing.records.customers.roles import Service
from billing.records.letters.content import Content
from portal.customer.accounts.session import identity_of
from portal.customer.checking import check_and_confirm, effect_if_billed
from portal.customer.form_pages import form_page, posted
from portal.customer.norgespris.forms import HomesAnswers, HomesForm
from portal.customer.norgespris.summaries import so_far, summary_of
from portal.customer.rights import Right, for_row, own_customers, public, signed_in
from portal.web.annotations import Context
from portal.web.context import PortalSetup, user_of
from portal.web.downloads import download
from portal.web.throttle import throttled
from tariffs.core.models import overlapping
from tariffs.periods import Days, Month
from tariffs.schemes.queries import Calendar
from tariffs.use import SHARED_USES, Use


def _private_contracts() -> QuerySet[GridContract]:
    return queries.private_contracts(timezone.localdate())


@signed_in
def status(request: HttpRequest) -> HttpResponse:
    today, calendar = timezone.localdate(), Calendar()
    sites = []
    for contract in queries.current_contracts(own_customers(request), today):
        standing = queries.eligibility_of(contract, today, calendar)
        agreements = [_shown(a, contract, today, calendar) for a in standing.agreements]
        use = Use(contract.use_on(today))
        sites.append(
            {"standing": standing, "contract": contract, "use": use, "agreements": agreements}
        )
    return render(
        request,
        "portal/customer/norgespris/status.html",
        {"sites": sites, "shared_uses": SHARED_USES},
    )


def _shown(
    agreement: Agreement, contract: GridContract, today: date, calendar: Calendar
) -> Context:
    day = max(today, agreement.start_date)
    price = calendar.price_on(day)
    inherited = queries.is_inherited(agreement, contract)
    unsent = agreement.elhub_messages.filter(state__in=("waiting", "failed"))
    return {
        "agreement": agreement,
        "running": agreement.covers(today),
        "price": queries.with_vat(price.price_ore, contract, day) if price else None,
        "right": queries.right_to_cancel(agreement, contract, today, calendar),
        "deadline": None if inherited else queries.first_deadline(agreement),
        "why_bound": queries.why_bound(agreement, contract, today),
        "so_far": so_far(contract, agreement, agreement.start_date),
        "receipt": None
        if inherited
        else getattr(getattr(agreement, "order", None), "letter_id", None),
        "unregistered": unsent.filter(action=ElhubMessage.Action.ORDER).exists(),
    }


@for_row(Right.VIEW, _private_contracts)
def comparison(request: HttpRequest, contract: GridContract) -> HttpResponse:
    today, calendar = timezone.localdate(), Calendar()
    standing = queries.eligibility_of(contract, today, calendar)
    start = standing.orderables[0].period.start_date if standing.orderables else today
    day = max(today, start)
    price = calendar.price_on(day)
    if price is None and calendar.prices:
        price = calendar.prices[-1]
        day = max(price.start_date, min(day, price.days.last))
    this_month = Month.of(today)
    year = Days(this_month.plus(-12).start, this_month.start)
    running = next((a for a in standing.agreements if a.covers(today)), None)
    sections = {"year": summary_of(compare(contract, year, at_price=price))}
    if running:
        sections["so_far"] = so_far(contract, running, running.start_date)
    context = {
        "contract": contract,
        "standing": standing,
        "price": queries.with_vat(price.price_ore, contract, day) if price else None,
    }
    return render(request, "portal/customer/norgespris/comparison.html", context | sections)


@for_row(Right.ACT_AS_CUSTOMER, _private_contracts)
def cancel(request: HttpRequest, contract: GridContract, agreement_id: int) -> HttpResponse:
    agreements = Agreement.objects.filter(overlapping(contract.days), point=contract.point)
    agreement = get_object_or_404(agreements, pk=agreement_id)
    today = timezone.localdate()
    right = queries.right_to_cancel(agreement, contract, today, Calendar())
    repeated = request.method == "POST" and hasattr(agreement, "cancellation")
    if right is None and not repeated:
        reasons = [(contract.point.address, queries.why_bound(agreement, contract, today))]
        context = {"title": _("You cannot cancel Norgespris now"), "reasons": reasons}
        return render(request, "portal/customer/norgespris/cannot.html", context)

    def act() -> HttpResponse:
        identity = identity_of(request)
        method = identity.method if identity else "signed in"
        evidence = operations.Evidence(Channel.PORTAL, timezone.now(), user_of(request), method)
        return redirect(
            "letter", operations.cancel(agreement, contract=contract, evidence=evidence).pk
        )

    shown = right if request.method == "GET" else None
    return form_page(
        request,
        forms.Form(*posted(request)),
        act,
        "portal/customer/norgespris/cancel.html",
        contract=contract,
        agreement=agreement,
        right=right,
        letter=effect_if_billed(contract.customer, shown.ends, act) if shown else None,
        so_far=so_far(contract, agreement, right.ends) if right else None,
        cancel_url=reverse("norgespris"),
    )


@for_row(Right.MANAGE, _private_contracts)
def report_homes(request: HttpRequest, contract: GridContract) -> HttpResponse:
    if contract.use_on(timezone.localdate()) not in SHARED_USES:
        raise Http404

    def describe(start_date: date, **homes: Unpack[HomesAnswers]) -> Content | None:
        report = partial(grid.report_homes, contract, start_date=start_date, **homes)
        content = effect_if_billed(contract.customer, start_date, report)
        return content if content.blocks else None

    def act(start_date: date, **homes: Unpack[HomesAnswers]) -> HttpResponse:
        grid.report_homes(contract, start_date=start_date, **homes)
        messages.success(request, _("Thank you. The report counts from the date that you gave."))
        return redirect("norgespris")

    return check_and_confirm(
        request,
        HomesForm(*posted(request), contract=contract, today=timezone.localdate()),
        describe=describe,
        act=act,
        confirm_form=forms.Form,
        title=_("Report homes"),
        intro=_("The monthly cap goes by the homes behind the meter. Report each change at once."),
        button=_("Send"),
        cancel_url=reverse("norgespris"),
    )


@for_row(Right.VIEW, _private_contracts)
def filled_forms(request: HttpRequest, contract: GridContract) -> HttpResponse:
    return _forms(request, contract)


@public
@throttled("GET")
def blank_forms(request: HttpRequest) -> HttpResponse:
    if Service.GRID not in PortalSetup().sellers:
        raise Http404
    return _forms(request, None)


def _forms(request: HttpRequest, contract: GridContract | None) -> HttpResponse:
    with_order = request.GET.get("only") != "cancellation"
    content = paper.forms_pdf(contract, today=timezone.localdate(), with_order=with_order)
    return download(content, "norgespris.pdf")
