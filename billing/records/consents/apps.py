from django.apps import AppConfig


class ConsentsConfig(AppConfig):
    name = "billing.records.consents"
