from django.apps import AppConfig


class ConnectionsConfig(AppConfig):
    name = "billing.contracts.connections"

    def ready(self) -> None:
        from billing.contracts.connections import case_kinds
        from billing.contracts.connections.charges import ConnectionBiller
        from billing.invoicing import billers
        from billing.records.cases import kinds

        billers.register(ConnectionBiller())
        kinds.register(case_kinds.NewConnection())
