from django.apps import AppConfig


class GridServicesConfig(AppConfig):
    name = "billing.contracts.grid_services"

    def ready(self) -> None:
        from billing.contracts.grid import stays
        from billing.contracts.grid_services.case_kinds import (
            closures,
            flexible,
            permissions,
            poles,
            temporary,
        )
        from billing.contracts.grid_services.charges import GridBiller
        from billing.contracts.grid_services.closures import follow_stays
        from billing.contracts.grid_services.temporary_charges import TemporaryBiller
        from billing.invoicing import billers
        from billing.records.cases import kinds

        stays.followers.append(follow_stays)
        billers.register(GridBiller())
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
            poles.PoleProtection(),
        )
