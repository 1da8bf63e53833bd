"""Taking in power contracts that exist already from a file, a product period at a time."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.contracts.supply.models import Exit, LeftProduct, PowerContract, ProductPeriod, Supply
from billing.contracts.supply.models.contracts import LOADED_NAME
from billing.contracts.supply.operations import exits, sites, supply_days
from billing.contracts.supply.queries import hedge_days
from billing.records.customers.models import Customer
from billing.records.metering.models import MeteringPoint
from tariffs.core.models import overlapping
from tariffs.errors import Refused
from tariffs.periods import Days
from tariffs.supply.models import BindingKind
from tariffs.supply.products import Product


def take_in(
    customer: Customer,
    point: MeteringPoint,
    period: ProductPeriod,
    *,
    markup_ore: Decimal,
    monthly_fee: Decimal,
    on: date,
    mends_end: Callable[[], None] = lambda: None,
    leaves_change: Callable[[], None] = lambda: None,
) -> str:
    """Store one row, and return "new", "changed" or "same". Raises `Refused` if it does not fit.

    A row that begins as another ends continues that supply. A row never undoes a notice, a move-out
    or a change of product or prices, so an old list is harmless. `leaves_change` is called if the
    row differs from such a change, and `mends_end` if it ends the supply earlier without counting
    as a notice.
    """
    start = period.start_date
    supply = _supply_for(customer, point, period)
    if supply is None:
        contract = customer.power_contracts.filter(terms=None).order_by("pk").last()
        contract = contract or PowerContract.objects.create(
            customer=customer, name=LOADED_NAME, signed_date=start
        )
        sites.start_supply(
            contract,
            point,
            period,
            start_date=start,
            stop_date=period.stop_date,
            markup_ore=markup_ore,
            monthly_fee=monthly_fee,
            on=on,
            begun_already=True,
        )
        return "new"
    replaced = LeftProduct.objects.filter(
        exit__supply=supply, exit__kind=Exit.Kind.CHANGE, start_date=start
    )
    if any(hedge_days.same_product(period, product) for product in replaced):
        return "same"
    stored = supply.products.filter(start_date=start).first()
    prices = supply.prices.filter(start_date=start)
    if stored and (told := prices.filter(changed_here=True).first()):
        if stored.product != period.product:
            leaves_change()
            return "same"
        if (told.markup_ore, told.monthly_fee) != (markup_ore, monthly_fee):
            leaves_change()
            markup_ore, monthly_fee = told.markup_ore, told.monthly_fee
    noticed = False
    if stored:
        noticed = _ends_early(supply, stored, period, on)
        _fit_to(stored, period, supply)
        unchanged = hedge_days.same_product(stored, period)
        unchanged &= prices.filter(markup_ore=markup_ore, monthly_fee=monthly_fee).exists()
        if unchanged and period.stop_date == stored.stop_date:
            return "changed" if noticed else "same"
        if stored.product == Product.PHYSICAL_FIXED and (stored.stop_date or not unchanged):
            raise Refused(_("A physical fixed price cannot be changed before it runs out."))
        _keep_billed_hedge(stored, period, on)
        _mend_for_other_holders(stored, period)
    stop = supply.days.stop
    sites.put_product(supply, period, markup_ore=markup_ore, monthly_fee=monthly_fee)
    _end_with_last_product(supply, on)
    if stored and Supply.objects.filter(pk=supply.pk, stop_date__lt=stop).exists():
        mends_end()
    return "changed" if stored else "new"


def _supply_for(customer: Customer, point: MeteringPoint, period: ProductPeriod) -> Supply | None:
    """The supply that a row states or continues, if there is one."""
    start = period.start_date
    own = customer.supplies.filter(point=point, direction=sites.direction_of(period.product))
    for supply in own.filter(agreed_start_date__lte=start, is_void=False).order_by(
        "-agreed_start_date", "-pk"
    ):
        ran_out = supply.agreed_stop_date == supply.stop_date == start
        if supply.products.filter(start_date=start).exists() or start < supply.days.stop or ran_out:
            return supply
    return None


def _ends_early(supply: Supply, stored: ProductPeriod, period: ProductPeriod, on: date) -> bool:
    """Record a row's earlier end as a notice, and return whether that was done.

    It is a notice where the contract binds or was signed here. For any other contract the file is
    the record, and the row only mends it. A row that repeats the last day of a notice or a move-out
    mends nothing: the product was left then, and what that costs is still owed.
    """
    contract, stop = supply.contract, period.stop_date
    signed = contract.terms_id is not None or contract.binding != BindingKind.NONE
    left = stored.product in hedge_days.HEDGES or stored.product == Product.PHYSICAL_FIXED
    repeats = left and stop == supply.stop_date and bool(hedge_days.endings_of(supply))
    is_last = not supply.products.filter(start_date__gt=stored.start_date).exists()
    if not ((repeats or (signed and is_last)) and stop and stop < stored.days.stop):
        return False
    period.stop_date = stored.stop_date
    if stop >= supply.days.stop:
        return False
    exits.record(supply, exits.Leaving(stop, on))
    supply.refresh_from_db()
    return True


def _fit_to(stored: ProductPeriod, period: ProductPeriod, supply: Supply) -> None:
    """Let the row replace the stored period, but keep an end that was set here since."""
    period.pk, period.stop_date = stored.pk, period.stop_date or stored.stop_date
    # A change of product may have cut the period short. If that product had no hedge, the change
    # left no exit, and only the later product and a letter show it.
    changed = supply.products.filter(start_date__gt=stored.start_date).exists()
    changed |= (
        supply.exits.filter(stop_date=stored.days.stop).exclude(kind=Exit.Kind.MENDED).exists()
    )
    if changed and stored.stop_date and supply.contract.letters.exists():
        period.stop_date = min(period.days.stop, stored.stop_date)


def _keep_billed_hedge(stored: ProductPeriod, period: ProductPeriod, on: date) -> None:
    """Keep the billed hedge of the days that the row takes away (power terms § 4.4).

    A wrong price or volume on the other days is corrected as usual (§ 2.3).
    """
    same = (stored.product, stored.portfolio_id) == (period.product, period.portfolio_id)
    if lost := stored.days.clip(period.days.stop if same else stored.start_date, None):
        exits.keep_billed_hedge(stored, lost, on=on)
    # This row may give back days that an earlier row took away.
    for kept in LeftProduct.objects.filter(exit__supply=stored.supply, exit__kind=Exit.Kind.MENDED):
        back = (kept.product, kept.portfolio_id) == (period.product, period.portfolio_id)
        if back and period.within(kept.days) == kept.days:
            kept.exit.delete()


def _mend_for_other_holders(stored: ProductPeriod, period: ProductPeriod) -> None:
    """A hedge is one trade, so its copies on each side of a transfer get the mended figures."""
    if (stored.product, stored.portfolio_id) != (period.product, period.portfolio_id):
        return
    others = [holder for holder in stored.supply.holders if holder != stored.supply]
    mended = {name: getattr(period, name) for name in hedge_days.PRODUCT_FIELDS}
    for copy in ProductPeriod.objects.filter(overlapping(stored.days), supply__in=others):
        if hedge_days.same_product(copy, stored):
            ProductPeriod.objects.filter(pk=copy.pk).update(**mended)


def _end_with_last_product(supply: Supply, on: date) -> None:
    stop = supply.products.latest("start_date").stop_date
    days = Days(supply.start_date, stop or date.max)
    following = supply.point.supplies.filter(
        direction=supply.direction, customer=supply.customer, start_date__gt=supply.start_date
    )
    ends_first = supply.exits.filter(kind__in=Exit.ENDINGS).exists()
    if not ends_first and (other := next((s for s in following if s.within(days)), None)):
        raise Refused(_("It overlaps the supply for %(days)s.") % {"days": other.period_text})
    Supply.objects.filter(pk=supply.pk).update(agreed_stop_date=stop)
    supply_days.follow([supply.point_id], on)
    Supply.objects.filter(pk=supply.pk, stop_date=stop).update(end_reported=stop is not None)
