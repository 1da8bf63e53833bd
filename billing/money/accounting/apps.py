from django.apps import AppConfig


class AccountingConfig(AppConfig):
    name = "billing.money.accounting"
