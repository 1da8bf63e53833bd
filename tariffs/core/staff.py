"""The words in which each admin page says who may use it, and where it belongs."""

from collections.abc import Collection
from typing import Protocol

from django.db import models
from django.utils.translation import gettext_lazy as _


class Service(models.TextChoices):
    GRID = "grid", _("Grid")
    SUPPLY = "supply", _("Power supply")
    FIBRE = "fibre", _("Dark fibre")


class Role(models.TextChoices):
    CUSTOMER_SERVICE = "customer_service", _("Customer service")
    BILLING = "billing", _("Billing")
    SALES = "sales", _("Sales")
    READ_ONLY = "read_only", _("Read only")


class Section(models.TextChoices):
    BILLING = "billing", _("Billing")
    MONEY = "money", _("Payments and accounts")
    CUSTOMERS = "customers", _("Customers")
    NORGESPRIS = "norgespris", "Norgespris"
    SUPPLY = "supply", _("Power supply")
    FIBRE = "fibre", _("Dark fibre")
    GRID = "grid", _("Grid services")
    DATA = "data", _("Meter values and files")
    PRICES = "prices", _("Prices and rates")
    SETUP = "setup", _("Set-up")


class Staff(Protocol):
    is_superuser: bool

    def seller_ids(self, services: Collection[str], roles: Collection[str]) -> list[int]:
        """The sellers of these services for which the user has one of these roles."""
