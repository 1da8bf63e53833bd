from django.apps import AppConfig


class CustomersConfig(AppConfig):
    name = "billing.records.customers"
