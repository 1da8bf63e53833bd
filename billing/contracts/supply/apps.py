"""Registers the power supplier with invoicing, with the stays and with customers' requests."""

from django.apps import AppConfig


class SupplyConfig(AppConfig):
    name = "billing.contracts.supply"

    def ready(self) -> None:
        from billing.contracts.grid import stays
        from billing.contracts.supply import case_kinds
        from billing.contracts.supply.charges.biller import SupplyBiller
        from billing.contracts.supply.operations import leaving, pass_through
        from billing.invoicing import attribution, billers
        from billing.records.cases import kinds

        billers.register(SupplyBiller())
        attribution.share_finders.append(pass_through.shares_of)
        stays.followers.append(leaving.follow_stays)
        kinds.register(case_kinds.NewSite())
