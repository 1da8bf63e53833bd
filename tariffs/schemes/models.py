"""The dated rates, caps and periods of Norgespris and strømstøtte."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from tariffs.core.models import Dated, PriceVersion, no_overlap
from tariffs.core.triggers import audited, frozen_once_billed, notes_change

# Catches kroner typed where øre are meant.
ORE_RANGE = [MinValueValidator(Decimal(2)), MaxValueValidator(Decimal(999))]


class SupportRate(PriceVersion):
    """The threshold, the share and the cap of hourly strømstøtte."""

    threshold_ore = models.DecimalField(
        _("threshold, øre/kWh without VAT"), max_digits=6, decimal_places=3, validators=ORE_RANGE
    )
    percent = models.PositiveSmallIntegerField(
        _("share covered, percent"), default=90, validators=[MaxValueValidator(100)]
    )
    home_cap_kwh = models.PositiveIntegerField(_("monthly cap per home, kWh"), default=5000)
    note = models.CharField(_("note"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("strømstøtte rate")
        verbose_name_plural = _("strømstøtte rates")
        constraints = [
            *PriceVersion.Meta.constraints,
            no_overlap("support_rate_no_overlap", where=Q(superseded=False)),
        ]
        triggers = [frozen_once_billed(), audited(), notes_change("all")]

    def __str__(self) -> str:
        return f"Strømstøtte {self.period_text}"


class NorgesprisPeriod(Dated):
    """A price period. An agreement binds its metering point to the end of one."""

    class Meta:
        verbose_name = _("Norgespris period")
        verbose_name_plural = _("Norgespris periods")
        constraints = [
            *Dated.Meta.constraints,
            no_overlap("norgespris_period_no_overlap"),
            models.CheckConstraint(
                name="norgespris_period_ends", condition=Q(stop_date__isnull=False)
            ),
        ]
        triggers = [audited(), notes_change("all")]

    def __str__(self) -> str:
        return self.period_text

    def clean(self) -> None:
        super().clean()
        if self.stop_date is None:
            raise ValidationError({"stop_date": _("A price period must have a last day.")})


class NorgesprisPrice(PriceVersion):
    """The reference price and the caps (Norgespris terms §§ 3, 7), for all or part of a period."""

    price_ore = models.DecimalField(
        _("reference price, øre/kWh without VAT"),
        max_digits=6,
        decimal_places=3,
        validators=ORE_RANGE,
    )
    home_cap_kwh = models.PositiveIntegerField(_("monthly cap per home, kWh"), default=5000)
    holiday_home_cap_kwh = models.PositiveIntegerField(
        _("monthly cap per holiday home, kWh"), default=1000
    )
    note = models.CharField(_("note"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("Norgespris price")
        verbose_name_plural = _("Norgespris prices")
        constraints = [
            *PriceVersion.Meta.constraints,
            no_overlap("norgespris_price_no_overlap", where=Q(superseded=False)),
        ]
        triggers = [frozen_once_billed(), audited(), notes_change("all")]

    def __str__(self) -> str:
        return f"Norgespris {self.period_text}"
