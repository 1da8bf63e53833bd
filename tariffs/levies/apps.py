from django.apps import AppConfig


class LeviesConfig(AppConfig):
    name = "tariffs.levies"
