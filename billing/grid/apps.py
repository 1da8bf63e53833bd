from django.apps import AppConfig


class GridConfig(AppConfig):
    name = "billing.grid"

    def ready(self) -> None:
        from billing.grid.charges import GridBiller
        from billing.invoicing import billers

        billers.register(GridBiller())
