"""Signing a power contract, adding sites to it, and changing a site's product."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from billing.contracts.grid.models import GridContract
from billing.contracts.supply import letters
from billing.contracts.supply.models import PowerContract, ProductPeriod, Supply
from billing.contracts.supply.operations import exits, leaving, sites, supply_days
from billing.contracts.supply.queries import hedge_days
from billing.records.customers.models import Customer, User
from billing.records.customers.queries import require_signatory
from billing.records.letters.models import Terms
from billing.records.metering.models import Direction, MeteringPoint
from tariffs.core.models import in_force
from tariffs.errors import Refused
from tariffs.periods import DAY, Month, add_months, oslo_date
from tariffs.supply.models import BindingKind, ProductOffer
from tariffs.supply.products import Product

NEW_METER_WINDOW = timedelta(days=30)


def period_of(offer: ProductOffer, start_date: date, volume_kwh: int | None) -> ProductPeriod:
    """The unsaved period that a product on sale gives from a day.

    A financial fixed price waits for the first of a month (power terms § 9.2.1).
    """
    if offer.product == Product.FINANCIAL_FIXED and start_date.day != 1:
        start_date = Month.of(start_date).stop
    fields = ("product", "fixed_price_ore", "cap_ore", "premium_ore", "profile", "portfolio")
    return ProductPeriod(
        start_date=start_date,
        stop_date=add_months(start_date, offer.months) if offer.months else None,
        annual_volume_kwh=volume_kwh if offer.has_volume else None,
        **{name: getattr(offer, name) for name in fields},
    )


@transaction.atomic
def sign_contract(
    offer: ProductOffer,
    *,
    customer: Customer,
    volumes: Sequence[tuple[MeteringPoint, int | None]],
    start_date: date,
    user: User,
    now: datetime,
) -> PowerContract:
    """Make a contract for these sites, each with its agreed volume, and send it to the customer.

    Raises `Refused` unless the user is a signatory (power terms § 1.2) and each site can start.
    """
    require_signatory(user, customer)
    Customer.objects.select_for_update(no_key=True).get(pk=customer.pk)
    from_start = offer.binding == BindingKind.FROM_START
    contract = PowerContract.objects.create(
        customer=customer,
        name=offer.name,
        signed_date=oslo_date(now),
        signatory=str(user),
        terms=Terms.on(Terms.Kind.SUPPLY, oslo_date(now)),
        binding=offer.binding,
        bound_until=add_months(start_date, offer.binding_months) if from_start else None,
        notice_months=0 if from_start else offer.binding_months,
    )
    for point, volume in volumes:
        period = period_of(offer, start_date, volume)
        sites.start_supply(
            contract,
            point,
            period,
            start_date=start_date,
            on=oslo_date(now),
            markup_ore=offer.markup_ore,
            monthly_fee=offer.monthly_fee,
        )
    letters.send(contract, lambda: letters.contract(contract), now)
    return contract


@transaction.atomic
def add_site(
    contract: PowerContract, point: MeteringPoint, *, start_date: date, now: datetime
) -> Supply:
    """Supply one more site at the contract's latest prices, and tell the customer.

    Raises `Refused` if the site cannot start.
    """
    Customer.objects.select_for_update(no_key=True).get(pk=contract.customer_id)
    period, price = sites.like_latest(contract, start_date)
    supply = sites.start_supply(
        contract,
        point,
        period,
        start_date=start_date,
        on=oslo_date(now),
        markup_ore=price.markup_ore,
        monthly_fee=price.monthly_fee,
    )
    letters.send(contract, lambda: letters.site(_("A site is added"), supply, start_date), now)
    return supply


@transaction.atomic
def change_product(
    supply: Supply,
    period: ProductPeriod,
    *,
    markup_ore: Decimal,
    monthly_fee: Decimal,
    now: datetime,
) -> None:
    """Put a site on another product, and tell the customer what leaving the old one costs.

    Open hedges are closed (power terms § 10), and the contract's binding goes on. Raises `Refused`
    for a day outside the supply, or while a physical fixed price runs (§ 9.1.2).
    """
    supply, start = leaving.locked(supply), period.start_date
    supply.require_days()
    if not supply.covers(start):
        raise Refused(_("The day must be within the contract period."))
    if handed_on := hedge_days.handed_on_date(supply):
        period.stop_date = min(period.days.stop, handed_on)
    change = exits.Leaving(start, oslo_date(now), ends_supply=False, new_product=period)
    cost = exits.record(supply, change)
    supply.prices.filter(start_date__gt=start).delete()
    sites.put_product(supply, period, markup_ore=markup_ore, monthly_fee=monthly_fee)
    supply.prices.filter(start_date=start).update(changed_here=True)
    supply_days.follow([supply.point_id], oslo_date(now))
    letters.send(
        supply.contract,
        lambda: letters.with_cost(letters.site(_("The product is changed"), supply, start), cost),
        now,
    )


def join_new_meters(now: datetime) -> list[Supply]:
    """Add each new meter to its customer's latest contract (power terms § 1.1).

    That is done only where we supply all the customer's other sites.
    """
    today = oslo_date(now)
    consumption = Supply.objects.filter(
        direction=Direction.CONSUMPTION, customer=OuterRef("customer")
    )
    unsupplied = GridContract.objects.filter(stop_date=None).filter(
        ~Exists(consumption.filter(point=OuterRef("point")))
    )
    running = consumption.filter(stop_date=None, start_date__lt=OuterRef("start_date"))
    joined = []
    for site in unsupplied.filter(Exists(running), start_date__gte=today - NEW_METER_WINDOW):
        supplied = site.customer.supplies.filter(stop_date=None, direction=Direction.CONSUMPTION)
        others = site.customer.grid_contracts.filter(in_force(site.start_date - DAY))
        if not others.exclude(point__in=supplied.values("point")).exists():
            contract = supplied.order_by("contract__signed_date", "contract").reverse()[0].contract
            with suppress(Refused):
                joined.append(add_site(contract, site.point, start_date=site.start_date, now=now))
    return joined
