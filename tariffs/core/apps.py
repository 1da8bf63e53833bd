from django.apps import AppConfig


class CoreConfig(AppConfig):
    name = "tariffs.core"
