"""Short-circuit protection on the pole, for an overhead line (grid terms, omlegging)."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.grid.models import GridContract
from billing.contracts.grid.pricing.fees import Fees
from billing.contracts.grid_services.models import ProtectedPole
from billing.invoicing.billers import DerivedCharge
from tariffs.errors import Held, Refused
from tariffs.grouping import grouped_by

FEE = "pole_protection"


@transaction.atomic
def protect(contract: GridContract, *, on: date) -> DerivedCharge:
    """Record the work, and return its fee. Raises `Refused` if no list of fees covers the day."""
    ProtectedPole.objects.create(contract=contract, date=on)
    try:
        return Fees().charge(FEE, on)
    except Held as held:
        raise Refused(str(held)) from None


@transaction.atomic
def mend(pole: ProtectedPole, *, on: date, with_fee: bool, today: date) -> None:
    """Put the day right, or waive the fee. The next run corrects what has been billed.

    Raises `Refused` for a day after today, since the work is done.
    """
    if on > today:
        raise Refused(_("The work is done, so its day cannot be after today."))
    pole.date, pole.with_fee = on, with_fee
    pole.save()


def charges_for(contracts: Sequence[GridContract]) -> dict[int, list[DerivedCharge] | Held]:
    """The fees by contract key, each by the list that holds on the day of the work."""
    poles = ProtectedPole.objects.filter(contract__in=contracts, with_fee=True)
    fees = Fees()
    found: dict[int, list[DerivedCharge] | Held] = {}
    for key, own in grouped_by("contract_id", poles.order_by("date", "pk")).items():
        try:
            found[key] = [fees.charge(FEE, pole.date) for pole in own]
        except Held as held:
            found[key] = held.with_traceback(None)
    return found
