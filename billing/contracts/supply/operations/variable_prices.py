"""Announcing the supplier's variable price and its cap, and putting a wrong one right."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.contracts.supply import letters
from billing.contracts.supply.models import PowerContract, ProductPeriod
from billing.contracts.supply.operations.leaving import TWO_WEEKS, require_notice
from billing.contracts.supply.queries.areas import area_spans
from tariffs.core.locks import lock_billing
from tariffs.core.models import in_force, overlapping
from tariffs.core.operations import supersede
from tariffs.errors import Refused
from tariffs.periods import DAY, Days, oslo_date
from tariffs.supply.models import VariablePrice
from tariffs.supply.products import Product

VARIABLE_NOTICE = timedelta(days=7)


def plan_variable(price: VariablePrice, today: date) -> list[PowerContract]:
    """The contracts to tell of a new variable price or cap. Refuses too little notice.

    A gap in the price may be filled for any day, since no announced price changes.
    """
    start = price.start_date
    told = _on_variable_price(price.area, Days(start, max(start, today) + DAY))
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
    periods = ProductPeriod.objects.filter(overlapping(days), product=Product.VARIABLE)
    periods = periods.select_related("supply__contract", "supply__point")
    periods = periods.prefetch_related("supply__point__changes")
    contracts = (
        period.supply.contract
        for period in periods.order_by("supply__contract")
        if (own := period.supply.within(period.within(days) or days))
        and any(span.area == area for span in area_spans(period.supply.point, own))
    )
    return list(dict.fromkeys(contracts))


def _same_kind(price: VariablePrice) -> QuerySet[VariablePrice]:
    return VariablePrice.standing().filter(area=price.area, is_cap=price.is_cap)
