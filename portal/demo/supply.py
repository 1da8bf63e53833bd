"""The demo's power products, and the businesses that buy them."""

from datetime import date
from decimal import Decimal
from functools import partial

from django.core.files.uploadedfile import SimpleUploadedFile

from billing.contracts.supply.models import AddOn, PowerContract
from billing.contracts.supply.operations import add_on_choices, ordering
from billing.records.consents import operations as consents
from billing.records.customers.models import Customer, Membership, User
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from portal.demo.customers import SOURCE
from portal.demo.fibre import EMPTY_PDF
from tariffs.periods import add_months, midnight
from tariffs.supply.models import (
    AddOnRate,
    BindingKind,
    Portfolio,
    ProductOffer,
    Trade,
    VariablePrice,
)
from tariffs.supply.products import Product

ADD_ONS = {
    AddOnRate.Kind.IMBALANCE: "0.45",
    AddOnRate.Kind.GUARANTEES: "0.9",
    AddOnRate.Kind.LIVE_DEVICE: "799",
}


def add_products(first_day: date) -> dict[str, ProductOffer]:
    for kind, value in ADD_ONS.items():
        AddOnRate.objects.create(kind=kind, value=Decimal(value), start_date=first_day)
    VariablePrice.objects.create(area="NO1", price_ore=94, start_date=first_day)
    portfolio = Portfolio.objects.create(
        name="Eksempel Aktiv", kind=Portfolio.Kind.OPTIMAL, success_percent=15
    )
    Trade.objects.create(
        portfolio=portfolio,
        reference=SOURCE,
        trade_date=first_day,
        start_date=first_day,
        stop_date=add_months(first_day, 24),
        area="NO1",
        mwh=2400,
        nok_per_mwh=760,
    )
    offer = partial(ProductOffer.objects.create, markup_ore=4, monthly_fee=49)
    bound = partial(offer, months=24, binding=BindingKind.FROM_START, binding_months=24)
    offers = [
        offer(name="Bedrift Spot", product=Product.SPOT),
        bound(name="Bedrift Fast", product=Product.FINANCIAL_FIXED, fixed_price_ore=79),
        offer(
            name="Bedrift Fysisk",
            product=Product.PHYSICAL_FIXED,
            fixed_price_ore=77,
            months=36,
            markup_ore=Decimal("2.5"),
            monthly_fee=99,
        ),
        bound(name="Bedrift Tak", product=Product.CAPPED_SPOT, cap_ore=105, premium_ore=6),
        offer(name="Bedrift Variabel", product=Product.VARIABLE, markup_ore=0),
        offer(name="Bedrift Forvaltet", product=Product.PORTFOLIO, portfolio=portfolio),
    ]
    return {each.product: each for each in offers}


def add_contracts(first_day: date) -> None:
    offers = add_products(first_day)
    bought = {
        "2001": Product.CAPPED_SPOT,
        "2002": Product.PHYSICAL_FIXED,
        "2003": Product.SPOT,
        "2005": Product.PORTFOLIO,
    }
    for number, product in bought.items():
        customer = Customer.objects.get(number=number)
        site = customer.grid_contracts.earliest("pk")
        signer = Membership.objects.filter(customer=customer).first() or Membership.objects.create(
            customer=customer,
            level=Membership.Level.SIGNATORY,
            user=User.objects.create_user(f"leder{number}@example.com", name="Liv Leder Liksom"),
        )
        contract = ordering.sign_contract(
            offers[product],
            customer=customer,
            volumes=[(site.point, (site.annual_kwh or 0) * 4 // 5)],
            start_date=first_day,
            user=signer.user,
            now=midnight(first_day),
        )
        contract.sites.update(start_reported=True)
        if number == "2001":
            add_on_choices.switch_add_ons(
                contract.sites.get(), {AddOn.Kind.EXTENDED_REPORT}, today=first_day
            )
    PowerContract.objects.filter(customer__number="2003").update(collects_grid_from=first_day)
    # A grid customer who has asked the supplier for an offer.
    consents.record(
        Customer.objects.get(number="2004"),
        seller_of(Service.SUPPLY),
        given=first_day,
        document=SimpleUploadedFile("samtykke.pdf", EMPTY_PDF),
        user=User.objects.filter(is_superuser=True).earliest("pk"),
        now=midnight(first_day),
    )
