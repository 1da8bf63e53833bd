"""A site's use over time, and readings of a manual meter."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.grid import own_readings
from billing.contracts.grid.models import GridContract
from billing.contracts.grid.usage import month_so_far
from billing.records.cases.models import Case
from billing.records.letters.content import Content
from billing.records.metering import expected_use
from portal.customer.checking import check_and_confirm, with_effect
from portal.customer.form_pages import posted
from portal.customer.rights import Right, for_row, own_customers, signed_in
from portal.customer.use.charts import VIEWS
from portal.web.context import user_of
from portal.web.readings import ReadingForm
from tariffs import formats, parsing
from tariffs.periods import DAY, add_months
from tariffs.use import Use

CONTRACTS = GridContract.objects.with_days().select_related("point", "customer")


@signed_in
def sites(request: HttpRequest) -> HttpResponse:
    contracts = CONTRACTS.filter(customer__in=own_customers(request)).order_by("-stop_date", "pk")
    page = Paginator(contracts.prefetch_related("changes"), 50).get_page(request.GET.get("page"))
    if page.paginator.count == 1:
        return redirect("site_use", page[0].pk)
    today = timezone.localdate()
    rows = [(contract, Use(contract.use_on(today)).label) for contract in page]
    return render(request, "portal/customer/use/sites.html", {"page": page, "sites": rows})


@for_row(Right.VIEW, CONTRACTS)
def site_use(request: HttpRequest, contract: GridContract) -> HttpResponse:
    today = timezone.localdate()
    by = request.GET.get("by", "")
    by = by if by in VIEWS else "day"
    day = today - DAY
    with suppress(ValueError):
        day = parsing.day(request.GET.get("date", ""))
    # Tomorrow's prices are known from the afternoon.
    latest = min(today + DAY, contract.days.last)
    day = max(contract.start_date, min(day, latest))
    view = VIEWS[by](contract, day)
    context = {
        "contract": contract,
        "consumer": contract.is_consumer_on(day),
        "manual": _is_read_manually(contract, today),
        "by": by,
        "day": day,
        "tabs": {"hour": _("Hours"), "day": _("Days"), "month": _("Months"), "year": _("Years")},
        "view": view,
        "earlier": view.days.start - DAY if view.days.start > contract.start_date else None,
        "later": view.days.stop if view.days.stop <= latest else None,
        "so_far": month_so_far(contract, today),
    }
    return render(request, "portal/customer/use/site.html", context)


def _is_read_manually(contract: GridContract, today: date) -> bool:
    """Whether the meter is manual, or was a month ago and may lack its final reading."""
    day = contract.nearest_day(today)
    return contract.point.is_manual_on(day) or contract.point.is_manual_on(add_months(day, -1))


@for_row(Right.MANAGE, CONTRACTS)
def reading(request: HttpRequest, contract: GridContract) -> HttpResponse:
    if not _is_read_manually(contract, timezone.localdate()):
        raise Http404
    title, back = _("Enter a reading"), reverse("site_use", args=[contract.pk])

    def give(on: date, register_kwh: Decimal) -> Case | None:
        return own_readings.give(
            contract, on=on, register_kwh=register_kwh, user=user_of(request), now=timezone.now()
        )

    def describe(on: date, register_kwh: Decimal) -> Content | None:
        own_readings.check(contract, on=on, register_kwh=register_kwh)
        content = Content(title).facts(
            (_("Date"), formats.day(on)),
            (_("The meter shows, kWh"), formats.number(register_kwh, 0, 3)),
        )
        own = own_readings.own_days(contract)
        asked = expected_use.questions(contract.point, on=on, register_kwh=register_kwh, own=own)
        if questions := list(asked):
            content.heading(_("Is this right?")).say(*questions)
        if own_readings.needs_staff(contract, on):
            return content.say(
                _(
                    "This reading changes use that is billed already, or concerns someone who had "
                    "the site before or after you. We check it first, and answer you in writing."
                )
            )
        with_effect(content, contract.customer_id, lambda: give(on, register_kwh))
        return content if len(content.blocks) > 1 else None

    def act(on: date, register_kwh: Decimal) -> HttpResponse:
        if case := give(on, register_kwh):
            return redirect("case", case.pk)
        messages.success(request, _("Thank you. The reading is registered."))
        return redirect(back)

    return check_and_confirm(
        request,
        ReadingForm(*posted(request)),
        describe=describe,
        act=act,
        confirm_form=forms.Form,
        title=title,
        intro=_("Read the meter on the first of each month, so that your invoice can be made."),
        button=_("Send"),
        cancel_url=back,
    )
