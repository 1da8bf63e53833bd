"""Changing prices and terms for many contracts, with the notice that the terms demand."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.contracts.supply import letters
from billing.contracts.supply.leaving import TWO_WEEKS, require_notice
from billing.contracts.supply.models import Event, PowerContract, ProductPeriod, SitePrice, Supply
from billing.contracts.supply.month_book import with_terms
from billing.records.letters.models import Terms
from tariffs.core.locks import lock_billing
from tariffs.core.models import in_force, overlapping
from tariffs.core.operations import supersede
from tariffs.errors import Refused
from tariffs.grouping import grouped_by
from tariffs.money import rounded
from tariffs.periods import DAY, Days, add_months, oslo_date
from tariffs.supply.models import VariablePrice
from tariffs.supply.products import Product

VARIABLE_NOTICE = timedelta(days=7)


class PriceChange(NamedTuple):
    contract_id: int
    supply: Supply
    old: SitePrice
    new: SitePrice


def running(start: date, product: str = "", numbers: Sequence[str] = ()) -> list[Supply]:
    supplies = with_terms(Supply.objects.filter(in_force(start))).order_by("contract", "pk")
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
    """A physical fixed price is left out, and so is a contract indexed within the year."""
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
    SitePrice.objects.bulk_create(
        [change.new for change in changes],
        update_conflicts=True,
        unique_fields=["supply", "start_date"],
        update_fields=["markup_ore", "monthly_fee"],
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
    require_notice(start, add_months(today, 1))
    return list(dict.fromkeys(supply.contract for supply in supplies))


@transaction.atomic
def apply_terms(
    contracts: Sequence[PowerContract], terms: Terms, *, start: date, now: datetime
) -> None:
    for contract in contracts:
        Event.objects.create(contract=contract, kind=Event.Kind.TERMS, date=start, terms=terms)
        letters.send(contract, partial(letters.new_terms, terms, start), now)


def plan_variable(price: VariablePrice, today: date) -> list[PowerContract]:
    """The contracts to tell of a new variable price or cap. Refuses too little notice.

    A gap in the price may be filled for any day, since no announced price changes.
    """
    start = price.start_date
    told = _on_variable_price(price.area, Days(max(start, today), max(start, today) + DAY))
    if _same_kind(price).filter(start_date=start).exists():
        raise Refused(_("A price from that day is announced already. Correct or withdraw it."))
    if told and (price.is_cap or _same_kind(price).filter(in_force(start)).exists()):
        _require_variable_notice(price, today)
    return told


@transaction.atomic
def announce_variable(price: VariablePrice, *, now: datetime) -> None:
    """Save the price and write to those who have it. It runs until the next one, at the latest."""
    contracts = plan_variable(price, oslo_date(now))
    following = _same_kind(price).filter(start_date__gt=price.start_date).first()
    if following and following.start_date < price.days.stop:
        price.stop_date = following.start_date
    _same_kind(price).filter(in_force(price.start_date)).update(stop_date=price.start_date)
    price.save()
    for contract in contracts:
        letters.send(contract, partial(letters.variable_price, price), now)


@transaction.atomic
def correct_variable(wrong: VariablePrice, *, price_ore: Decimal, now: datetime) -> VariablePrice:
    """Put a mistyped price or cap right for all its days, billed or not (power terms § 2.3).

    A higher price than was announced needs the same notice as a new one, or it is refused.
    """
    lock_billing()
    right = supersede(wrong)
    if price_ore == right.price_ore:
        raise Refused(_("That is the price that was announced."))
    right.price_ore = price_ore
    right.save()
    _own_up(wrong, right, now)
    return right


@transaction.atomic
def withdraw_variable(wrong: VariablePrice, *, earlier_runs_on: bool, now: datetime) -> None:
    """Take back a price or cap that should not have been announced (power terms § 2.3).

    Unless an earlier one that is no higher takes its days, that needs notice, or it is refused.
    """
    lock_billing()
    if not _same_kind(wrong).filter(pk=wrong.pk).update(superseded=True):
        raise Refused(_("This version is superseded already."))
    wrong.refresh_from_db()
    before = _same_kind(wrong).filter(stop_date=wrong.start_date)
    earlier = before.first() if earlier_runs_on else None
    if earlier:
        earlier.stop_date = wrong.stop_date
        earlier.save()
    _own_up(wrong, earlier, now)


def _own_up(wrong: VariablePrice, instead: VariablePrice | None, now: datetime) -> None:
    """Tell those who had a wrong price what applies instead. A dearer one needs notice."""
    told = _on_variable_price(wrong.area, wrong.days)
    if told and (instead is None or instead.price_ore > wrong.price_ore):
        _require_variable_notice(wrong, oslo_date(now))
    for contract in told:
        letters.send(contract, partial(letters.variable_price_mistake, wrong, instead), now)


def _require_variable_notice(price: VariablePrice, today: date) -> None:
    """Seven days for the price (power terms § 9.3), and fourteen for a cap (§ 9.3.1)."""
    require_notice(price.start_date, today + (TWO_WEEKS if price.is_cap else VARIABLE_NOTICE))


def _on_variable_price(area: str, days: Days) -> list[PowerContract]:
    """The contracts that have the variable product in a price area on any of these days."""
    periods = ProductPeriod.objects.filter(
        overlapping(days), product=Product.VARIABLE, supply__point__price_area=area
    ).select_related("supply__contract")
    contracts = (
        period.supply.contract
        for period in periods.order_by("supply__contract")
        if period.supply.within(period.within(days) or days)
    )
    return list(dict.fromkeys(contracts))


def _same_kind(price: VariablePrice) -> QuerySet[VariablePrice]:
    return VariablePrice.standing().filter(area=price.area, is_cap=price.is_cap)
