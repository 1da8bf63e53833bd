from django.apps import AppConfig


class GridServicesConfig(AppConfig):
    name = "billing.grid_services"

    def ready(self) -> None:
        from billing.cases import kinds
        from billing.grid import stays
        from billing.grid.charges import GridBiller
        from billing.grid_services import closure_charges
        from billing.grid_services.case_kinds import closures, flexible, permissions, temporary
        from billing.grid_services.closures import follow_stays
        from billing.grid_services.temporary import TemporaryBiller
        from billing.invoicing import billers

        stays.followers.append(follow_stays)
        billers.register(GridBiller(closure_charges.charges_for))
        billers.register(TemporaryBiller())
        kinds.register(
            permissions.Equipment(),
            permissions.Charger(),
            temporary.StartTemporary(),
            temporary.EndTemporary(),
            closures.Close(),
            closures.Reopen(),
            flexible.FlexibleLoad(),
            flexible.NewContacts(),
            flexible.PowerBack(),
        )
