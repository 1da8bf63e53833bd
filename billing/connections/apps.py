from django.apps import AppConfig


class ConnectionsConfig(AppConfig):
    name = "billing.connections"

    def ready(self) -> None:
        from billing.cases import kinds
        from billing.connections import case_kinds
        from billing.connections.charges import ConnectionBiller
        from billing.invoicing import billers

        billers.register(ConnectionBiller())
        kinds.register(case_kinds.NewConnection(), case_kinds.PoleProtection())
