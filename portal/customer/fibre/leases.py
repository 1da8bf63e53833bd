"""A fibre lease's page, its renewal and its notice."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.fibre.charges import RentBook
from billing.contracts.fibre.models import Lease
from billing.contracts.fibre.operations import leases
from portal.customer.form_pages import ConfirmForm, form_page, posted, refusal_page
from portal.customer.rights import Right, for_row
from portal.web import downloads
from portal.web.context import user_of
from tariffs import formats
from tariffs.errors import Refused
from tariffs.fibre.pricing import BINDING_YEARS
from tariffs.periods import DAY

LEASES = Lease.objects.select_related("line__offer")


@for_row(Right.VIEW, LEASES)
def lease_page(request: HttpRequest, lease: Lease) -> HttpResponse:
    today = timezone.localdate()
    running = lease.delivered and lease.covers(today)
    context = {
        "lease": lease,
        "running": running,
        "rent": RentBook().rent_on(lease, today)[0] if running else lease.line.annual_rent,
        "binding": lease.bindings.last(),
        "security": getattr(lease.line.offer, "pledge", None),
        "letters": lease.letters.order_by("-pk"),
    }
    return render(request, "portal/customer/fibre/lease.html", context)


@for_row(Right.VIEW, LEASES.exclude(report=""))
def report(request: HttpRequest, lease: Lease) -> HttpResponse:
    return downloads.serve(lease.report, f"report-{lease.pk}")


@for_row(Right.SIGN_FOR_COMPANY, LEASES)
def renew(request: HttpRequest, lease: Lease) -> HttpResponse:
    back = reverse("lease", args=[lease.pk])
    try:
        terms = [leases.renewal(lease, years, timezone.localdate()) for years in BINDING_YEARS]
    except Refused as refusal:
        return refusal_page(request, _("Renew"), refusal, back)
    form = ConfirmForm(*posted(request))
    choices = [
        (term.years, f"{term.period_text}: {formats.kroner(term.annual_rent)}") for term in terms
    ]
    label = _("Binding, and rent a year without VAT")
    years = forms.TypedChoiceField(
        label=label, choices=choices, coerce=int, widget=forms.RadioSelect
    )
    form.fields = {"years": years, **form.fields}

    def act(years: int, confirmed: bool) -> HttpResponse:
        leases.renew(lease, years=years, user=user_of(request), now=timezone.now())
        return redirect(back)

    intro = _("A renewal needs no work, so there is no establishment to pay.")
    return form_page(
        request, form, act, title=_("Renew"), intro=intro, button=_("Renew"), cancel_url=back
    )


@for_row(Right.SIGN_FOR_COMPANY, LEASES)
def give_notice(request: HttpRequest, lease: Lease) -> HttpResponse:
    back = reverse("lease", args=[lease.pk])
    label = _("Give notice")
    try:
        last = formats.day(leases.end_after_notice(lease, timezone.localdate()) - DAY)
    except Refused as refusal:
        return refusal_page(request, label, refusal, back)

    def act(confirmed: bool) -> HttpResponse:
        leases.give_notice(lease, user=user_of(request), now=timezone.now())
        return redirect(back)

    intro = _("The lease and its rent will run through %(day)s.") % {"day": last}
    form = ConfirmForm(*posted(request))
    return form_page(request, form, act, title=label, intro=intro, button=label, cancel_url=back)
