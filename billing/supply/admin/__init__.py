from billing.supply.admin import contracts, markets, sites

__all__ = ["contracts", "markets", "sites"]
