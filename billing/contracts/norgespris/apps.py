"""Norgespris has no biller of its own, since its amounts go on the grid invoice."""

from django.apps import AppConfig


class NorgesprisConfig(AppConfig):
    name = "billing.contracts.norgespris"

    def ready(self) -> None:
        from billing.contracts.grid import stays
        from billing.contracts.norgespris.mistaken import drop_agreements

        stays.undoers.append(drop_agreements)
