"""Changing prices and terms for many contracts, with the notice of power terms § 3.5.

Each `plan_` function checks the notice and writes nothing, so that staff can see the list first.
"""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.supply import letters
from billing.contracts.supply.models import Event, PowerContract, SitePrice, Supply
from billing.contracts.supply.operations.leaving import TWO_WEEKS, require_notice
from billing.contracts.supply.queries.loading import with_related
from billing.records.letters.models import Terms
from tariffs.core.models import in_force
from tariffs.errors import Refused
from tariffs.grouping import grouped_by
from tariffs.money import rounded
from tariffs.periods import add_months
from tariffs.supply.products import Product


class PriceChange(NamedTuple):
    contract_id: int
    supply: Supply
    old: SitePrice
    new: SitePrice


def running(start: date, product: str = "", numbers: Sequence[str] = ()) -> list[Supply]:
    """The supplies that run on a day, narrowed to a product or to customer numbers if given."""
    supplies = with_related(Supply.objects.filter(in_force(start))).order_by("contract", "pk")
    if numbers:
        supplies = supplies.filter(customer__number__in=numbers)
    return [supply for supply in supplies if product in ("", supply.product_on(start).product)]


def plan_prices(
    supplies: Sequence[Supply],
    *,
    start: date,
    today: date,
    markup_ore: Decimal | None = None,
    monthly_fee: Decimal | None = None,
    index_percent: Decimal | None = None,
) -> list[PriceChange]:
    """The new prices of each site, given outright or by the consumer price index.

    A physical fixed price is left out (power terms § 9.1.2), and so is a contract that has been
    indexed within the year. Raises `Refused` for new prices with less than two weeks' notice.
    """
    by_index = index_percent is not None
    if by_index == (markup_ore is not None or monthly_fee is not None):
        raise Refused(_("Give new prices, or else the change in the consumer price index."))
    require_notice(start, today if by_index else today + TWO_WEEKS)
    recent = Event.objects.filter(kind=Event.Kind.INDEX, date__gt=add_months(start, -12))
    skipped = set(recent.values_list("contract", flat=True)) if by_index else set()
    factor, changes = 1 + (index_percent or Decimal(0)) / 100, []
    for supply in supplies:
        old = supply.price_on(start)
        fixed = supply.product_on(start).product == Product.PHYSICAL_FIXED
        if old is None or fixed or supply.contract_id in skipped:
            continue
        new = SitePrice(
            supply=supply,
            start_date=start,
            changed_here=True,
            markup_ore=rounded(old.markup_ore * factor, Decimal("0.0001"))
            if markup_ore is None
            else markup_ore,
            monthly_fee=rounded(old.monthly_fee * factor) if monthly_fee is None else monthly_fee,
        )
        if (new.markup_ore, new.monthly_fee) != (old.markup_ore, old.monthly_fee):
            changes.append(PriceChange(supply.contract_id, supply, old, new))
    return changes


@transaction.atomic
def apply_prices(changes: Sequence[PriceChange], *, by_index: bool, now: datetime) -> None:
    """Save planned prices, and send each contract one letter."""
    SitePrice.objects.bulk_create(
        [change.new for change in changes],
        update_conflicts=True,
        unique_fields=["supply", "start_date"],
        update_fields=["markup_ore", "monthly_fee", "changed_here"],
    )
    for own in grouped_by("contract_id", changes).values():
        contract = own[0].supply.contract
        if by_index:
            Event.objects.create(
                contract=contract, kind=Event.Kind.INDEX, date=own[0].new.start_date
            )
        letters.send(
            contract, partial(letters.new_prices, [change.new for change in own], by_index), now
        )


def plan_terms(supplies: Sequence[Supply], *, start: date, today: date) -> list[PowerContract]:
    """The contracts that get new terms. Raises `Refused` for less than a month's notice."""
    require_notice(start, add_months(today, 1))
    return list(dict.fromkeys(supply.contract for supply in supplies))


@transaction.atomic
def apply_terms(
    contracts: Sequence[PowerContract], terms: Terms, *, start: date, now: datetime
) -> None:
    """Record the new terms on each contract, and send them to the customer."""
    for contract in contracts:
        Event.objects.create(contract=contract, kind=Event.Kind.TERMS, date=start, terms=terms)
        letters.send(contract, partial(letters.new_terms, terms, start), now)
