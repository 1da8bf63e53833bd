from billing.fibre.admin import defaults, leases, requests

__all__ = ["defaults", "leases", "requests"]
