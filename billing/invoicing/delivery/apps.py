from django.apps import AppConfig


class DeliveryConfig(AppConfig):
    name = "billing.invoicing.delivery"
