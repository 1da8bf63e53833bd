from django.apps import AppConfig


class GridConfig(AppConfig):
    name = "billing.grid"

    def ready(self) -> None:
        from billing.cases import kinds
        from billing.grid import requests

        kinds.register(requests.Move(), requests.PermanentHome())
