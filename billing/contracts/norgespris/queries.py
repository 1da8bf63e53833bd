"""Who may order or cancel what, and why not."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.contracts.grid.facts import facts_on, use_column
from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.grid.stays import held_days
from billing.records.customers.models import Customer
from tariffs import formats
from tariffs.core.models import in_force
from tariffs.levies.queries import vat_on
from tariffs.periods import Days
from tariffs.schemes import deadlines
from tariffs.schemes.models import NorgesprisPeriod
from tariffs.schemes.queries import Calendar
from tariffs.use import SHARED_USES, Use, is_private

FARM_GRID_MAX_AMPERES = 200


@dataclass(frozen=True)
class Orderable:
    """A site and a price period that Norgespris can be ordered for, with the dates it would get."""

    contract: GridContract
    period: NorgesprisPeriod
    days: Days
    cancel_until: date
    # With VAT, where the customer pays it.
    price_ore: Decimal

    @property
    def key(self) -> str:
        return f"{self.contract.pk}-{self.period.pk}"


@dataclass
class Eligibility:
    """A site's agreements, what its customer can order, and the reason if nothing can be."""

    contract: GridContract
    agreements: list[Agreement]
    orderables: list[Orderable]
    obstacle: str


def with_vat(price_ore: Decimal, contract: GridContract, day: date) -> Decimal:
    """A price with the VAT that the site has on the day that the price is for."""
    vat = vat_on(day, private=True, municipality=facts_on(contract, day).municipality)
    return price_ore * (100 + vat) / 100


def standing_agreements(point_id: int) -> QuerySet[Agreement]:
    agreements = Agreement.objects.filter(point=point_id, cancelled=False)
    return agreements.select_related("order", "point").order_by("start_date")


def current_contracts(customers: Iterable[Customer], today: date) -> QuerySet[GridContract]:
    """The customers' grid contracts that run today or begin later."""
    contracts = GridContract.objects.filter(customer__in=customers).exclude(stop_date__lte=today)
    return contracts.with_days().select_related("point", "customer").order_by("customer", "pk")


def private_contracts(day: date) -> QuerySet[GridContract]:
    """The contracts in our own grid whose use is private on a day."""
    contracts = GridContract.objects.with_days().exclude(tariff=None).alias(current=use_column(day))
    return contracts.exclude(current=Use.BUSINESS).select_related("point", "customer")


def contract_on(point_id: int, day: date) -> GridContract | None:
    contracts = GridContract.objects.filter(in_force(day), point=point_id).exclude(tariff=None)
    return contracts.select_related("point", "customer").first()


def eligibility_of(contract: GridContract, on: date, calendar: Calendar) -> Eligibility:
    """What a site has, and what its customer can order on a day."""
    agreements = list(standing_agreements(contract.point_id))
    obstacle = _obstacle(contract, on)
    orderables = [] if obstacle else list(_orderables(contract, on, calendar, agreements))
    current = [
        agreement
        for agreement in agreements
        if agreement.days.stop > on and contract.within(agreement.days)
        if is_private(contract.use_on(max(on, agreement.start_date)))
    ]
    if not (obstacle or orderables or current):
        obstacle = _("Ordering opens when the authorities have set the price for a new period.")
        if calendar.open_periods(on):
            obstacle = _("Your contract here ends before the next price period begins.")
    return Eligibility(contract, current, orderables, obstacle)


def _orderables(
    contract: GridContract, on: date, calendar: Calendar, agreements: list[Agreement]
) -> Iterator[Orderable]:
    for period in calendar.open_periods(on):
        first = max(on, period.start_date)
        earlier = [a.days.stop for a in agreements if a.period_id == period.pk]
        price = calendar.price_on(first)
        if price is None or not contract.covers(first) or any(stop > first for stop in earlier):
            continue
        start, cancel_until = deadlines.dates_of_order(on, period.days)
        # The January rule reaches neither an earlier occupant's days nor an earlier agreement's.
        days = Days(max(start, contract.start_date, *earlier), period.days.stop)
        yield Orderable(
            contract, period, days, cancel_until, with_vat(price.price_ore, contract, first)
        )


def _obstacle(contract: GridContract, on: date) -> str:
    """Why the customer may not take part, or "" if they may (Norgespris terms §§ 2, 8)."""
    if contract.tariff_id is None:
        return _("This site is in another company's grid. Order from them, or in Elhub.")
    use = contract.use_on(on)
    if not is_private(use):
        return _("Norgespris is only for homes and holiday homes, and this site is a business.")
    if not contract.covers(on):
        return _("Only the registered grid customer can order. You are that from %(day)s.") % {
            "day": formats.day(contract.start_date)
        }
    if use not in SHARED_USES:
        return ""
    report = contract.reported_homes().filter(start_date__lte=on).last()
    if report is None:
        return _("Report the number of homes behind the meter first.")
    if use == Use.FARM_GRID and not (report.addresses and report.fuse_amperes):
        return _("A farm grid must first report each address and its total fuse capacity.")
    if use == Use.FARM_GRID and (report.fuse_amperes or 0) > FARM_GRID_MAX_AMPERES:
        return _("A farm grid with more than 200 A in all cannot have Norgespris.")
    if use == Use.HOUSING_COMPANY and not contract.customer.org_number:
        return _("We need the housing company's organisation number first. Contact us.")
    return ""


def first_deadline(agreement: Agreement) -> date:
    """The last day to cancel. An agreement with no order counts as ordered on its first day."""
    order = getattr(agreement, "order", None)
    until: date = order.cancel_until if order else agreement.start_date + deadlines.TIME_TO_CANCEL
    return until


def is_inherited(agreement: Agreement, contract: GridContract) -> bool:
    """Whether an earlier occupant ordered it. The site stays bound (Norgespris terms § 4)."""
    order = getattr(agreement, "order", None)
    if order and order.customer_id:
        return bool(order.customer_id != contract.customer_id)
    return held_days(contract).start > agreement.start_date


def right_to_cancel(
    agreement: Agreement, contract: GridContract, on: date, calendar: Calendar
) -> deadlines.RightToCancel | None:
    """The customer's right to cancel on a day, if there is one (Norgespris terms § 5).

    The first deadline belongs to whoever ordered. A new occupant can cancel only on a new price.
    """
    if agreement.cancelled or hasattr(agreement, "cancellation") or on >= contract.days.stop:
        return None
    first = None if is_inherited(agreement, contract) else first_deadline(agreement)
    return deadlines.right_to_cancel(on, agreement.days, first, calendar.changes())


def why_bound(agreement: Agreement, contract: GridContract, on: date) -> str:
    """Why the agreement cannot be cancelled, in words for the customer."""
    if agreement.cancelled or hasattr(agreement, "cancellation"):
        return _("This agreement is cancelled already.")
    if on >= contract.days.stop:
        return _("Only the registered grid customer can cancel, and only after ordering.")
    last = {"last": formats.day(agreement.days.last)}
    if is_inherited(agreement, contract):
        return _("An earlier occupant ordered it, and the site is bound through %(last)s.") % last
    return _("The last day to cancel was %(day)s, and the site is bound through %(last)s.") % (
        last | {"day": formats.day(first_deadline(agreement))}
    )
