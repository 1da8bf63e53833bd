from django.apps import AppConfig


class SupplyPricesConfig(AppConfig):
    name = "tariffs.supply"
    label = "supply_prices"
