"""From an estimate to an accepted offer."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.fibre.models import Offer
from billing.contracts.fibre.operations import defaults, offers
from billing.records.cases import operations as cases
from billing.records.customers.models import Customer
from billing.records.customers.roles import Service
from portal.customer.cases.forms.fibre import LeaseRequestForm
from portal.customer.fibre.forms import StretchForm
from portal.customer.fibre.map import network_map
from portal.customer.form_pages import ConfirmForm, form_page, posted, refusal_page
from portal.customer.rights import Right, for_customer, for_row, public
from portal.web.context import PortalSetup, user_of
from portal.web.throttle import throttled
from tariffs.errors import Refused
from tariffs.fibre.network import Network, price_list_on
from tariffs.fibre.pricing import BINDING_YEARS, nearby_limit, quote

MOST_STRETCHES = 10


def _network() -> Network:
    if Service.FIBRE not in PortalSetup().sellers:
        raise Http404
    return Network()


@public
@throttled("GET", "estimate")
def estimate(request: HttpRequest) -> HttpResponse:
    network = _network()
    form = StretchForm(request.GET if "start" in request.GET else None, network=network)
    route = form.cleaned_data["route"] if form.is_valid() else None
    context = {"form": form, "network": network, "route": route, "map": network_map(network, route)}
    try:
        if route:
            prices = price_list_on(timezone.localdate()).prices
            stretch = {
                "metres": route.metres,
                "pairs": form.cleaned_data["pairs"],
                "oslo": route.oslo,
            }
            context["quotes"] = [quote(prices, years=years, **stretch) for years in BINDING_YEARS]
            context["limit"] = nearby_limit(prices, route.metres)
    except Refused as refusal:
        form.add_error(None, str(refusal))
    return render(request, "portal/customer/fibre/estimate.html", context)


@throttled("POST")
@for_customer(Right.MANAGE)
def new_request(request: HttpRequest, customer: Customer) -> HttpResponse:
    network, kind = _network(), LeaseRequestForm.kind
    try:
        if not kind.offered_to(customer):
            raise Refused(_("Dark fibre is leased to companies only."))
        defaults.require_not_blocked(customer)
    except Refused as refusal:
        return refusal_page(request, kind.title, refusal)
    adding = "more" in request.POST
    typed = request.POST.dict() if adding else request.GET.dict()
    typed |= {f"0-{key}": value for key, value in request.GET.dict().items() if not adding}
    count = 1 + adding + sum(f"{index}-start" in request.POST for index in range(1, MOST_STRETCHES))
    data = (None, None) if adding else posted(request)
    stretches = [
        StretchForm(
            data[0],
            network=network,
            prefix=str(index),
            initial={k.partition("-")[2]: v for k, v in typed.items() if k.startswith(f"{index}-")},
            empty_permitted=index > 0,
            use_required_attribute=False,
        )
        for index in range(min(count, MOST_STRETCHES))
    ]
    form = LeaseRequestForm(*data, customer=customer, today=timezone.localdate(), initial=typed)
    context = {"stretches": stretches, "network": network, "more": len(stretches) < MOST_STRETCHES}

    def act(**_answers: object) -> HttpResponse:
        if not all(stretch.is_valid() for stretch in stretches):
            raise Refused(_("Mend the stretches that are marked below."))
        wanted = [stretch.as_data() for stretch in stretches if stretch.cleaned_data]
        case = form.send(user=user_of(request), now=timezone.now(), more={"stretches": wanted})
        return redirect("case", case.pk)

    return form_page(request, form, act, "portal/customer/fibre/request.html", **context)


@for_row(Right.SIGN_FOR_COMPANY, Offer.objects.all(), "request__case__customer")
def accept_offer(request: HttpRequest, offer: Offer) -> HttpResponse:
    case = offer.request.case
    try:
        if not offer.accepted_at:
            cases.require_standing_offer(offer, timezone.localdate())
    except Refused as refusal:
        return refusal_page(
            request, _("Accept the offer"), refusal, reverse("case", args=[case.pk])
        )

    def act(confirmed: bool) -> HttpResponse:
        leases = offers.accept(offer, user=user_of(request), now=timezone.now())
        return redirect("lease", leases[0].pk) if len(leases) == 1 else redirect("contracts")

    return form_page(
        request,
        ConfirmForm(*posted(request)),
        act,
        title=_("Accept the offer"),
        letter=offer.letter,
        button=_("Accept the offer"),
        cancel_url=reverse("case", args=[case.pk]),
    )
