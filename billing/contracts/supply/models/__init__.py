"""The stored facts of power contracts. Amounts are worked out from them in `charges`."""

from billing.contracts.supply.models.contracts import Event, PowerContract
from billing.contracts.supply.models.exits import Exit, LeftProduct
from billing.contracts.supply.models.settlement import PassThrough, Settlement, Share
from billing.contracts.supply.models.sites import (
    KIND,
    AddOn,
    AdvisoryPosition,
    Hedge,
    ProductPeriod,
    SitePrice,
    Supply,
)

__all__ = [
    "KIND",
    "AddOn",
    "AdvisoryPosition",
    "Event",
    "Exit",
    "Hedge",
    "LeftProduct",
    "PassThrough",
    "PowerContract",
    "ProductPeriod",
    "Settlement",
    "Share",
    "SitePrice",
    "Supply",
]
