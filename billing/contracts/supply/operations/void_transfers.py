"""Taking back a transfer to a company that never had the site (power terms § 5).

What came with the transfer goes back as it was. The company keeps only the hedges that it ordered
itself, and leaves those like any customer whose move-in is undone.
"""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.contracts.grid.stays import Stays
from billing.contracts.supply.models import Exit, LeftProduct, ProductPeriod, Supply
from billing.contracts.supply.operations import supply_days
from billing.contracts.supply.queries import hedge_days
from tariffs.errors import Refused
from tariffs.supply.products import Product


class VoidTransfer(NamedTuple):
    former: Supply
    void: Supply


def take_back(point_ids: Collection[int]) -> list[VoidTransfer]:
    """Take back each transfer at these sites whose buyer's move-in is undone.

    A company that the buyer has transferred it on to then has it from the former holder. Raises
    `Refused` if the buyer changed its hedges first, since that company took over the change.
    """
    bought = Supply.objects.filter(point__in=point_ids, continues__isnull=False)
    keys = list(bought.order_by("-pk").values_list("pk", flat=True))
    if not keys:
        return []
    stays, taken_back = Stays(point_ids), []
    for key in keys:
        supply = Supply.objects.select_for_update(no_key=True).get(pk=key)
        if (former := supply.continues) and not supply_days.stay_of(supply, stays):
            _make_void(supply, former)
            taken_back.append(VoidTransfer(former, supply))
    return taken_back


def _make_void(supply: Supply, former: Supply) -> None:
    changes = supply.exits.exclude(kind__in=Exit.ENDINGS)
    theirs = list(former.products.all())
    periods: list[hedge_days.Agreed] = [
        *supply.products.all(),
        *LeftProduct.objects.filter(exit__supply=supply),
    ]
    for period in periods:
        _drop_days_of(theirs, period)
    own_hedges = supply.products.filter(product__in=(*hedge_days.HEDGES, Product.PHYSICAL_FIXED))
    successor = Supply.objects.filter(continues=supply).first()
    if successor and (changes.exists() or own_hedges.exists()):
        cause = _(
            "%(customer)s changed the power product, and then transferred the contract to "
            "%(next)s. Undo that company's move-in first. Afterwards, move it in and transfer "
            "the contract again."
        )
        raise Refused(cause % {"customer": supply.customer.name, "next": successor.customer.name})
    changes.filter(products=None).delete()
    notices = supply.exits.filter(kind=Exit.Kind.NOTICE)
    # A notice that came with the transfer goes back to who gave it.
    notices.filter(registered_date__lte=supply.contract.signed_date).update(supply=former)
    notices.delete()
    supply.continues, supply.is_void, supply.agreed_start_date = None, True, supply.start_date
    supply.save(update_fields=["continues", "is_void", "agreed_start_date"])
    if successor:
        successor.continues = former
        successor.save(update_fields=["continues"])


def _drop_days_of(theirs: Sequence[ProductPeriod], period: hedge_days.Agreed) -> None:
    """Take from a period the days on which the former holder has the same product."""
    start = period.start_date
    for other in theirs:
        if start < date.max and other.covers(start) and hedge_days.same_product(other, period):
            start = other.days.stop
    if start >= period.days.stop:
        period.delete()
    elif start != period.start_date:
        period.start_date = start
        period.save()
