from django.apps import AppConfig


class SupplyConfig(AppConfig):
    name = "billing.supply"

    def ready(self) -> None:
        from billing.cases import kinds
        from billing.grid import stays
        from billing.invoicing import attribution, billers
        from billing.supply import case_kinds, leaving, pass_through
        from billing.supply.charges import SupplyBiller

        billers.register(SupplyBiller())
        billers.before_storing.append(pass_through.collect)
        attribution.share_finders.append(pass_through.shares_of)
        stays.followers.append(leaving.follow_stays)
        kinds.register(case_kinds.NewSite())
