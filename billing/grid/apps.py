from django.apps import AppConfig


class GridConfig(AppConfig):
    name = "billing.grid"

    def ready(self) -> None:
        from billing.cases import kinds
        from billing.grid import requests
        from billing.grid.charges import GridBiller
        from billing.invoicing import billers

        billers.register(GridBiller())
        kinds.register(requests.Move(), requests.PermanentHome())
