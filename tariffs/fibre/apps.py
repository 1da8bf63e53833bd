from django.apps import AppConfig


class FibrePricesConfig(AppConfig):
    name = "tariffs.fibre"
    label = "fibre_prices"
