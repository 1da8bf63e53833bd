"""Taking in power contracts that exist already, a product period at a time."""

from decimal import Decimal

from django.utils.translation import gettext as _

from billing.customers.models import Customer
from billing.metering.models import MeteringPoint
from billing.supply import sites
from billing.supply.models import PowerContract, ProductPeriod, Supply
from tariffs.errors import Refused
from tariffs.supply.products import Product

TERMS = (
    "product",
    "fixed_price_ore",
    "cap_ore",
    "premium_ore",
    "annual_volume_kwh",
    "profile_id",
    "portfolio_id",
)


def take_in(
    customer: Customer,
    point: MeteringPoint,
    period: ProductPeriod,
    *,
    markup_ore: Decimal,
    monthly_fee: Decimal,
) -> str:
    """Returns "new", "changed" or "same". A row that begins as another ends continues it."""
    prices = {"markup_ore": markup_ore, "monthly_fee": monthly_fee}
    start, stop = period.start_date, period.stop_date
    own = customer.supplies.filter(point=point, direction=sites.direction_of(period.product))
    supply = (
        own.filter(start_date__lte=start).exclude(stop_date__lt=start).order_by("start_date").last()
    )
    if supply is None:
        contract = customer.power_contracts.filter(terms=None).order_by("pk").last()
        contract = contract or PowerContract.objects.create(
            customer=customer, name="Strømavtale", signed_date=start
        )
        sites.start_supply(
            contract, point, period, start_date=start, stop_date=stop, begun_already=True, **prices
        )
        return "new"
    stored = supply.products.filter(start_date=start).first()
    if stored:
        period.pk, period.stop_date = stored.pk, stop or stored.stop_date
        # A product that was left early has been settled, which an old list must not undo.
        if supply.contract.letters.exists() and stored.stop_date:
            period.stop_date = min(period.days.stop, stored.stop_date)
        same_price = supply.prices.filter(start_date=start, **prices).exists()
        same_terms = same_price and all(
            getattr(stored, name) == getattr(period, name) for name in TERMS
        )
        if same_terms and period.stop_date == stored.stop_date:
            return "same"
        if stored.product == Product.PHYSICAL_FIXED and (stored.stop_date or not same_terms):
            raise Refused(_("A physical fixed price cannot be changed before it runs out."))
    sites.put_product(supply, period, markup_ore=markup_ore, monthly_fee=monthly_fee)
    _end_with_last_product(supply)
    return "changed" if stored else "new"


def _end_with_last_product(supply: Supply) -> None:
    supply.stop_date = supply.products.latest("start_date").stop_date
    following = supply.point.supplies.filter(
        direction=supply.direction, start_date__gt=supply.start_date
    )
    if other := following.filter(start_date__lt=supply.days.stop).first():
        raise Refused(_("It overlaps the supply for %(days)s.") % {"days": other.period_text})
    supply.end_reported = supply.stop_date is not None
    supply.save()
