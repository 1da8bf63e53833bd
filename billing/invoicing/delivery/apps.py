from django.apps import AppConfig


class DeliveryConfig(AppConfig):
    name = "billing.invoicing.delivery"

    def ready(self) -> None:
        from billing.invoicing import billers
        from billing.invoicing.delivery import operations

        billers.after_storing.append(operations.queue)
