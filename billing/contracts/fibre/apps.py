"""Registers the fibre lessor with invoicing and with customers' requests."""

from django.apps import AppConfig


class FibreConfig(AppConfig):
    name = "billing.contracts.fibre"

    def ready(self) -> None:
        from billing.contracts.fibre import case_kinds
        from billing.contracts.fibre.charges import FibreBiller
        from billing.invoicing import billers
        from billing.records.cases import kinds

        billers.register(FibreBiller())
        kinds.register(case_kinds.LeaseRequest(), case_kinds.ExtraWork())
