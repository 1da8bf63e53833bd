"""The days and the meter values that weight a cap's spot price (power terms §§ 2.2, 9.2.2).

Both are the site's, so a transfer changes neither.
"""

import numpy as np

from billing.contracts.supply.charges.month_book import SupplyMonthBook
from billing.contracts.supply.models import KIND, Supply
from billing.contracts.supply.queries import hedge_days
from billing.contracts.supply.queries.areas import area_spans
from billing.invoicing.models import Claim
from billing.records.metering.queries import at_revision
from tariffs.periods import Days, Integers, Month


def days_around(supply: Supply, own: Days, month: Month) -> Days:
    """A cap's unbroken days in the month and price area that these are in, whoever has them."""
    run = hedge_days.cap_around(supply, own).clip(*month.days) or own
    return next(span.days for span in area_spans(supply.point, run) if span.days.clip(*own))


def first_billed_use(book: SupplyMonthBook, supply: Supply, revision: int) -> Integers:
    """The month's use by quarter, as it was first billed to any holder of the contract.

    `revision` names the values that this supply was first billed on.
    """
    metered, holders = book.quarters[supply.direction][supply.point_id], supply.holders
    unchanged = (0, metered.revision)
    if len(holders) == 1:
        if revision in unchanged:
            return metered.use
        return at_revision(supply.point_id, book.month, revision).quarters()
    claims = Claim.objects.filter(
        contract_kind=KIND, contract_id__in=[each.pk for each in holders], month=book.month.start
    )
    use = metered.use
    # The earliest billing comes last, and wins for the hours that it had values for.
    for frozen in claims.order_by("-pk").values_list("facts", flat=True):
        if (billed_on := (frozen or {}).get("revision", 0)) not in unchanged:
            stored = at_revision(supply.point_id, book.month, billed_on)
            use = np.where(stored.hours().known.repeat(4), stored.quarters(), use)
    return use
