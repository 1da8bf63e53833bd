from billing.contracts.supply.models.contracts import Event, PowerContract
from billing.contracts.supply.models.exits import Exit, LeftProduct
from billing.contracts.supply.models.settlement import PassThrough, Settlement, Share
from billing.contracts.supply.models.sites import (
    KIND,
    AddOn,
    Hedge,
    Position,
    ProductPeriod,
    SitePrice,
    Supply,
)

__all__ = [
    "KIND",
    "AddOn",
    "Event",
    "Exit",
    "Hedge",
    "LeftProduct",
    "PassThrough",
    "Position",
    "PowerContract",
    "ProductPeriod",
    "Settlement",
    "Share",
    "SitePrice",
    "Supply",
]
