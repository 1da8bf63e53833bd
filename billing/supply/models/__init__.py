from billing.supply.models.contracts import Event, PowerContract
from billing.supply.models.settlement import Exit, PassThrough, Settlement, Share
from billing.supply.models.sites import AddOn, Hedge, ProductPeriod, SitePrice, Supply

__all__ = [
    "AddOn",
    "Event",
    "Exit",
    "Hedge",
    "PassThrough",
    "PowerContract",
    "ProductPeriod",
    "Settlement",
    "Share",
    "SitePrice",
    "Supply",
]
