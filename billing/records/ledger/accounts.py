"""The chart of accounts."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Account(models.IntegerChoices):
    """Numbered after the Norwegian standard chart. A debit is positive."""

    RECEIVABLES = 1500, _("Customer receivables")
    DUE_FROM_SUPPLIER = 1560, _("Grid rent that the supplier collects")
    NORGESPRIS = 1570, _("Norgespris, to settle with RME")
    SUPPORT = 1571, _("Strømstøtte, to settle with RME")
    BANK = 1920, _("Bank")
    DUE_TO_GRID = 2460, _("Grid rent collected for grid companies")
    VAT = 2700, _("Output VAT")
    ELECTRICITY_TAX = 2760, _("Electricity tax owed")
    ENOVA = 2761, _("Enova levy owed")
    UNMATCHED = 2990, _("Payments not yet placed")
    SALES = 3000, _("Sales")
    FEES = 3900, _("Reminder fees and compensation")
    LOSSES = 7830, _("Losses on receivables")
    INTEREST = 8050, _("Interest on late payment")
