"""The entries of the admin's menu, in their order. Each has a package beside this module."""

from django.db import models
from django.utils.translation import gettext_lazy as _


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
