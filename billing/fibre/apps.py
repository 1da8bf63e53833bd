from django.apps import AppConfig


class FibreConfig(AppConfig):
    name = "billing.fibre"

    def ready(self) -> None:
        from billing.cases import kinds
        from billing.fibre import case_kinds
        from billing.fibre.charges import FibreBiller
        from billing.invoicing import billers

        billers.register(FibreBiller())
        kinds.register(case_kinds.LeaseRequest(), case_kinds.ExtraWork())
