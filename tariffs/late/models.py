from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from tariffs.core.fields import MoneyField, PercentField
from tariffs.core.models import PriceVersion, no_overlap
from tariffs.core.triggers import audited, frozen_once_billed


def _days(label: StrOrPromise, default: int) -> "models.PositiveSmallIntegerField[int, int]":
    return models.PositiveSmallIntegerField(
        label, default=default, validators=[MinValueValidator(1)]
    )


class LateTerms(PriceVersion):
    """What the law lets a seller do about late payment. None of the amounts bears VAT.

    The limits on fees come from inkassoforskriften § 1-3, and the four weeks' notice of
    disconnection from forbrukerkjøpsloven § 48 a.
    """

    interest_percent = PercentField(_("interest, percent a year"))
    fee = MoneyField(_("reminder fee"), validators=[MinValueValidator(0)])
    compensation = MoneyField(_("standard compensation"), validators=[MinValueValidator(0)])
    reminder_days = _days(_("days from the due date to the reminder"), 14)
    fee_days = _days(_("days from the due date until a fee is allowed"), 14)
    deadline_days = _days(_("days to pay after a reminder"), 14)
    most_fees = models.PositiveSmallIntegerField(_("fees per invoice, at most"), default=2)
    warns_of_disconnection = models.BooleanField(
        _("unpaid grid rent gets a disconnection notice"), default=True
    )
    disconnection_days = _days(_("days from that notice until a site may be closed"), 28)
    note = models.CharField(_("note"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("terms for late payment")
        verbose_name_plural = _("interest and reminders")
        constraints = [
            *PriceVersion.Meta.constraints,
            no_overlap("one_late_terms", where=Q(superseded=False)),
        ]
        triggers = [frozen_once_billed(), audited()]

    def __str__(self) -> str:
        return self.period_text
