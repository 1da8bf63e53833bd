"""The services that can be sold, and the roles that a seller's staff can have."""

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
