"""Advisory positions, which are taken on the customer's order (power terms § 9.2)."""

from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.supply.models import (
    Hedge,
    Supply,
)
from tariffs.errors import Refused
from tariffs.periods import Month
from tariffs.supply.products import Product


@transaction.atomic
def record_position(supply: Supply, *, month: Month, kwh: int, price_ore: Decimal) -> Hedge:
    """Record a position. One that is entered late corrects its month.

    Raises `Refused` unless the site has advisory hedging in that month.
    """
    if supply.product_on(month.days.last).product != Product.ADVISORY or not supply.within(
        month.days
    ):
        raise Refused(_("The site must have advisory hedging in that month."))
    return Hedge.objects.create(supply=supply, month=month.start, kwh=kwh, price_ore=price_ore)


@transaction.atomic
def withdraw_positions(supply: Supply, *, month: Month) -> None:
    """Remove a month's positions, so that mistyped ones can be entered again.

    A billed month is corrected (power terms § 2.3). A position that a change of product has closed
    stays. Raises `Refused` if there is none to remove.
    """
    removed, _by_model = supply.hedges.filter(month=month.start, closed_date=None).delete()
    if not removed:
        raise Refused(_("The site has no open position in that month."))
