from django.apps import AppConfig


class GridConfig(AppConfig):
    name = "billing.contracts.grid"

    def ready(self) -> None:
        from billing.contracts.grid import case_kinds
        from billing.records.cases import kinds

        kinds.register(case_kinds.Move(), case_kinds.PermanentHome(), case_kinds.ReadingToCheck())
