"""Starting a site's supply, and putting products on it within the terms."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.contracts.grid.facts import facts_on
from billing.contracts.grid.models import GridContract
from billing.contracts.grid.stays import Stays
from billing.contracts.supply.models import (
    PowerContract,
    ProductPeriod,
    SitePrice,
    Supply,
)
from billing.contracts.supply.operations import supply_days
from billing.records.customers.models import Customer
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.metering.models import Direction, MeteringPoint
from tariffs.core.models import in_force, overlapping
from tariffs.errors import Refused
from tariffs.periods import Days, add_months
from tariffs.supply.models import check_site_prices
from tariffs.supply.products import Product

READING_MONTHS = 3


def direction_of(product: str) -> str:
    return Direction.PRODUCTION if product == Product.PROSUMER else Direction.CONSUMPTION


def free_sites(customer: Customer, direction: str, today: date) -> QuerySet[GridContract]:
    """The customer's sites that have no running supply from us."""
    taken = Supply.objects.filter(direction=direction, stop_date=None).values("point")
    sites = customer.grid_contracts.exclude(stop_date__lte=today).exclude(point__in=taken)
    return sites.select_related("point").order_by("pk")


@transaction.atomic
def start_supply(
    contract: PowerContract,
    point: MeteringPoint,
    period: ProductPeriod,
    *,
    start_date: date,
    stop_date: date | None = None,
    markup_ore: Decimal,
    monthly_fee: Decimal,
    on: date,
    begun_already: bool = False,
) -> Supply:
    """Start supplying a site. The supply keeps within the customer's stay there.

    `period` is the unsaved first product. It may begin later, and spot runs until then. `on` is the
    day of registration.

    Raises `Refused` if the customer does not hold the site, if it is supplied already, if export
    has no consumption (power terms § 9.1.3), or if a manual meter has no recent reading (§ 1.1).
    """
    customer, direction = contract.customer, direction_of(period.product)
    days = Days(start_date, stop_date or date.max)
    stays = (s for s in Stays([point.pk]).at(point.pk) if s.customer_id == customer.pk)
    stay, days = next(((s, own) for s in stays if (own := s.days.clip(*days))), (None, days))
    if stay is None:
        raise Refused(_("The metering point is not registered on this customer for those days."))
    others = point.supplies.filter(overlapping(days), direction=direction)
    if other := next((other for other in others if other.within(days)), None):
        raise Refused(_("It overlaps the supply for %(days)s.") % {"days": other.period_text})
    site = stay.contract_on(days.start)
    consumes = customer.supplies.filter(
        in_force(days.start), point=point, direction=Direction.CONSUMPTION
    )
    if direction == Direction.PRODUCTION and not consumes.exists():
        raise Refused(_("Export needs a contract for the site's consumption."))
    recent = point.readings.filter(date__gte=add_months(start_date, -READING_MONTHS))
    if facts_on(site, days.start).manual_meter and not begun_already and not recent.exists():
        raise Refused(
            _("A site without hourly metering needs a reading from the last three months.")
        )
    supply = Supply.objects.create(
        contract=contract,
        customer=customer,
        point=point,
        direction=direction,
        site=site,
        start_date=days.start,
        stop_date=None if days.stop == date.max else days.stop,
        agreed_start_date=start_date,
        agreed_stop_date=stop_date,
        start_reported=begun_already,
        end_reported=begun_already and stop_date is not None,
    )
    customer.sellers.add(seller_of(Service.SUPPLY))
    put_product(
        supply, period, markup_ore=markup_ore, monthly_fee=monthly_fee, priced_from=start_date
    )
    supply_days.follow([point.pk], on)
    supply.refresh_from_db()
    return supply


def put_product(
    supply: Supply,
    period: ProductPeriod,
    *,
    markup_ore: Decimal,
    monthly_fee: Decimal,
    priced_from: date | None = None,
) -> None:
    """Save a product period with its prices. Raises `Refused` if it overlaps or is not valid."""
    period.supply = supply
    others = supply.products.filter(overlapping(period.days)).exclude(pk=period.pk or 0)
    if other := others.first():
        cause = _("It overlaps the product “%(product)s” for %(days)s.")
        raise Refused(cause % {"product": other, "days": other.period_text})
    if direction_of(period.product) != supply.direction:
        raise Refused(_("Export and consumption each need a contract of their own."))
    with as_refusal(period):
        period.clean_fields()
        period.clean()
        check_site_prices(period.product, markup_ore, monthly_fee)
    period.save()
    prices = {"markup_ore": markup_ore, "monthly_fee": monthly_fee}
    price = SitePrice(supply=supply, start_date=priced_from or period.start_date, **prices)
    with as_refusal(price):
        price.clean_fields()
    SitePrice.objects.update_or_create(supply=supply, start_date=price.start_date, defaults=prices)


@contextmanager
def as_refusal(row: Model) -> Iterator[None]:
    """Turn a row's first validation error into `Refused`, with the name of its field."""
    try:
        yield
    except ValidationError as error:
        field, causes = next(iter(getattr(error, "error_dict", {"": [error]}).items()))
        label = (
            f"{capfirst(getattr(row._meta.get_field(field), 'verbose_name', ''))}: "
            if field
            else ""
        )
        raise Refused(label + causes[0].messages[0]) from None


def like_latest(contract: PowerContract, start_date: date) -> tuple[ProductPeriod, SitePrice]:
    """The unsaved product that a further site gets, and the price to copy: the latest site's.

    A hedge belongs to its own site, so the new one gets spot instead. Raises `Refused` if the
    contract has no site with a price.
    """
    latest = (
        contract.sites.filter(direction=Direction.CONSUMPTION).order_by("start_date", "pk").last()
    )
    price = latest.price_on(max(start_date, latest.start_date)) if latest else None
    if latest is None or price is None:
        raise Refused(_("The contract has no site to take its prices from."))
    model = latest.product_on(max(start_date, latest.start_date))
    shared = model.product in (Product.VARIABLE, Product.PORTFOLIO) and not model.has_volume
    period = ProductPeriod(start_date=start_date, product=model.product if shared else Product.SPOT)
    period.portfolio = model.portfolio if shared else None
    return period, price
