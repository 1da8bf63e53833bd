from django.apps import AppConfig


class MeteringConfig(AppConfig):
    name = "billing.records.metering"
