from django.apps import AppConfig


class GridConfig(AppConfig):
    name = "billing.grid"

    def ready(self) -> None:
        from billing.cases import kinds
        from billing.grid import case_kinds

        kinds.register(case_kinds.Move(), case_kinds.PermanentHome())
