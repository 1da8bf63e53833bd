from django.apps import AppConfig


class DeliveryConfig(AppConfig):
    name = "billing.delivery"

    def ready(self) -> None:
        from billing.delivery import operations
        from billing.invoicing import billers

        billers.after_storing.append(operations.queue)
