from billing.grid_services.admin import flexible, planning, sites

__all__ = ["flexible", "planning", "sites"]
