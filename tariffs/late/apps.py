from django.apps import AppConfig


class LateConfig(AppConfig):
    name = "tariffs.late"
