"""Comparing, ordering, adding a site and changing product."""

from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.grid.models import GridContract
from billing.contracts.supply import letters
from billing.contracts.supply.models import PowerContract, Supply
from billing.contracts.supply.operations import exits, ordering
from billing.contracts.supply.operations.sites import direction_of, free_sites, like_latest
from billing.contracts.supply.queries.comparison import compare
from billing.records.customers.models import Customer
from billing.records.customers.roles import Service
from billing.records.letters.content import Content
from billing.records.letters.models import Terms
from billing.records.metering.models import Direction
from portal.customer.checking import check_and_confirm, with_effect
from portal.customer.form_pages import posted, refusal_page
from portal.customer.rights import Right, for_customer, for_row
from portal.customer.supply.forms import PowerOrderForm, ProductChangeForm
from portal.web.context import PortalSetup, user_of
from tariffs import formats
from tariffs.periods import Days, Month
from tariffs.supply.models import ProductOffer

ON_SALE = ProductOffer.objects.filter(on_sale=True).select_related("portfolio", "profile")
MOST_COMPARED = 25


def _offer_facts(
    offer: ProductOffer, start: date, volume: int | None = None
) -> list[tuple[object, str]]:
    period = ordering.period_of(offer, start, volume)
    return [
        *period.facts(),
        (_("Markup"), formats.ore(offer.markup_ore)),
        (_("Monthly fee"), formats.kroner(offer.monthly_fee)),
    ]


def _binding(offer: ProductOffer) -> str:
    months = _("%(months)s months") % {"months": offer.binding_months}
    return (
        f"{months}, {offer.get_binding_display().lower()}"
        if offer.binding_months
        else offer.get_binding_display()
    )


@for_customer(Right.VIEW)
def products(request: HttpRequest, customer: Customer) -> HttpResponse:
    this_month = Month.of(timezone.localdate())
    if Service.SUPPLY not in PortalSetup().sellers:
        raise Http404
    own_sites = (
        customer.grid_contracts.filter(stop_date=None).select_related("point").order_by("pk")
    )
    compared = list(own_sites[:MOST_COMPARED])
    comparison = compare(
        compared, list(ON_SALE.all()), Days(this_month.plus(-12).start, this_month.start)
    )
    offers = [
        (offer, cost, [*_offer_facts(offer, this_month.stop), (_("Binding"), _binding(offer))])
        for offer, cost in comparison.costs
    ]
    context = {"customer": customer, "comparison": comparison, "offers": offers, "sites": compared}
    return render(request, "portal/customer/supply/products.html", context)


def _no_free_site(request: HttpRequest, title: object) -> HttpResponse:
    reason = _(
        "We supply all of your listed sites already. Change product on the contract, "
        "or ask us under Messages to add a site."
    )
    return refusal_page(request, title, reason, reverse("contracts"))


@for_customer(Right.SIGN_FOR_COMPANY)
def order(request: HttpRequest, customer: Customer, offer_id: int) -> HttpResponse:
    offer, today = get_object_or_404(ON_SALE, pk=offer_id), timezone.localdate()
    title = _("Order %(name)s") % {"name": offer}
    free = free_sites(customer, direction_of(offer.product), today)
    if not free:
        return _no_free_site(request, title)

    def describe(sites: QuerySet[GridContract], start_date: date, **volumes: int | None) -> Content:
        content = Content(title).facts(
            (_("First day"), formats.day(start_date)), (_("Binding"), _binding(offer))
        )
        for site in sites:
            content.heading(site.point.address).facts(
                *_offer_facts(offer, start_date, volumes.get(f"volume_{site.pk}"))
            )
        content.say(_("Prices are without VAT. Market costs and any add-ons come on top."))
        return content.appendix(_("Terms"), Terms.on(Terms.Kind.SUPPLY, today).text)

    def act(sites: QuerySet[GridContract], start_date: date, **volumes: int | None) -> HttpResponse:
        contract = ordering.sign_contract(
            offer,
            customer=customer,
            volumes=[(site.point, volumes.get(f"volume_{site.pk}")) for site in sites],
            start_date=start_date,
            user=user_of(request),
            now=timezone.now(),
        )
        return redirect("letter", contract.letters.get().pk)

    form = PowerOrderForm(*posted(request), sites=free, with_volume=offer.has_volume)
    back = reverse("power_products", args=[customer.pk])
    return check_and_confirm(
        request, form, describe=describe, act=act, title=title, cancel_url=back
    )


@for_row(Right.SIGN_FOR_COMPANY, PowerContract.objects.all())
def add_site(request: HttpRequest, contract: PowerContract) -> HttpResponse:
    title = _("Add a site")
    customer, back = (contract.customer, reverse("power_contract", args=[contract.pk]))
    free = free_sites(customer, Direction.CONSUMPTION, timezone.localdate())
    if not free:
        return _no_free_site(request, title)

    def describe(sites: QuerySet[GridContract], start_date: date) -> Content:
        period, price = like_latest(contract, start_date)
        return Content(title).facts(
            (_("Sites"), "\n".join(site.point.address for site in sites)),
            (_("First day"), formats.day(start_date)),
            *period.facts(),
            *price.facts(),
            (_("Binding"), contract.binding_text),
        )

    @transaction.atomic
    def act(sites: QuerySet[GridContract], start_date: date) -> HttpResponse:
        for site in sites:
            ordering.add_site(contract, site.point, start_date=start_date, now=timezone.now())
        return redirect(back)

    form = PowerOrderForm(*posted(request), sites=free)
    return check_and_confirm(
        request, form, describe=describe, act=act, title=title, cancel_url=back
    )


@for_row(Right.SIGN_FOR_COMPANY, Supply.objects.filter(direction=Direction.CONSUMPTION))
def change_product(request: HttpRequest, supply: Supply) -> HttpResponse:
    title, back = _("Change product"), reverse("power_contract", args=[supply.contract_id])
    if not supply.has_days:
        return refusal_page(request, title, _("That can no longer be done."), back)

    def describe(offer: ProductOffer, start_date: date, volume: int | None) -> Content:
        period = ordering.period_of(offer, start_date, volume)
        start = period.start_date
        content = Content(title).facts(
            (_("Site"), supply),
            (_("First day"), formats.day(start)),
            *_offer_facts(offer, start, volume),
        )
        change = exits.Leaving(start, timezone.localdate(), ends_supply=False, new_product=period)
        cost = exits.cost_of(supply, change)
        letters.with_cost(content.heading(_("Leaving the present product")), cost)
        return with_effect(content, supply.customer_id, lambda: act(offer, start_date, volume))

    def act(offer: ProductOffer, start_date: date, volume: int | None) -> HttpResponse:
        period = ordering.period_of(offer, start_date, volume)
        ordering.change_product(
            # A fresh row, since a trial may have changed the last one in memory.
            Supply.objects.get(pk=supply.pk),
            period,
            markup_ore=offer.markup_ore,
            monthly_fee=offer.monthly_fee,
            now=timezone.now(),
        )
        return redirect(back)

    form = ProductChangeForm(*posted(request), supply=supply)
    return check_and_confirm(
        request, form, describe=describe, act=act, title=title, cancel_url=back
    )
