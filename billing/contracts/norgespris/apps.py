"""Norgespris has no biller of its own, since its amounts go on the grid invoice."""

from django.apps import AppConfig


class NorgesprisConfig(AppConfig):
    name = "billing.contracts.norgespris"
