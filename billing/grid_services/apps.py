from django.apps import AppConfig


class GridServicesConfig(AppConfig):
    name = "billing.grid_services"

    def ready(self) -> None:
        from billing.cases import kinds
        from billing.grid import stays
        from billing.grid.charges import GridBiller
        from billing.grid_services import (
            closure_charges,
            closures,
            flexible_requests,
            permissions,
            temporary,
        )
        from billing.invoicing import billers

        stays.followers.append(closures.follow_stays)
        billers.register(GridBiller(closure_charges.charges_for))
        billers.register(temporary.TemporaryBiller())
        kinds.register(
            permissions.Equipment(),
            permissions.Charger(),
            temporary.Order(),
            temporary.End(),
            closures.Close(),
            closures.Reopen(),
            flexible_requests.Application(),
            flexible_requests.NewContacts(),
            flexible_requests.PowerBack(),
        )
