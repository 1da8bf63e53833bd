from django.apps import AppConfig


class CasesConfig(AppConfig):
    name = "billing.records.cases"
