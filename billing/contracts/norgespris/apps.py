from django.apps import AppConfig


class NorgesprisConfig(AppConfig):
    name = "billing.contracts.norgespris"
