from importlib import import_module

from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        # Tasks must be sent through the configured app, from every kind of process.
        import_module("portal.celery")
        import_module("portal.customer.accounts.signals")
        import_module("portal.upkeep.tuning")
