from django.apps import AppConfig


class ImportsConfig(AppConfig):
    name = "billing.jobs.imports"
