from django.apps import AppConfig


class LettersConfig(AppConfig):
    name = "billing.records.letters"
