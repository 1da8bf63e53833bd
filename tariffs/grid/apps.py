from django.apps import AppConfig


class GridTariffsConfig(AppConfig):
    name = "tariffs.grid"
    label = "grid_tariffs"
