"""Fibre price lists, index adjustments, and the stations and segments of the railway."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from tariffs import formats
from tariffs.core.fields import MoneyField, PercentField
from tariffs.core.models import PriceVersion, no_overlap
from tariffs.core.triggers import audited, frozen_once_billed, notes_change
from tariffs.fibre.pricing import FibrePrices


def _rate(label: StrOrPromise) -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(
        label, max_digits=8, decimal_places=4, validators=[MinValueValidator(0)]
    )


class FibrePriceList(PriceVersion):
    """The prices of fibre terms § 1, per pair and without VAT."""

    short_metres = models.PositiveIntegerField(_("short is up to and including, m"))
    medium_metres = models.PositiveIntegerField(_("medium is up to and including, m"))
    short_rate = _rate(_("short, kr per metre a year"))
    medium_rate = _rate(_("medium, kr per metre a year"))
    long_rate = _rate(_("long, kr per metre a year"))
    minimum = MoneyField(_("minimum rent a year"), validators=[MinValueValidator(0)])
    oslo_percent = PercentField(_("added in the Oslo area, percent"))
    five_year_percent = PercentField(_("discount for five years, percent"))
    ten_year_percent = PercentField(_("discount for ten years, percent"))
    discount_below_minimum = models.BooleanField(
        _("the discount may take the rent below the minimum"), default=True
    )
    establishment_per_end = MoneyField(
        _("establishment per end"), validators=[MinValueValidator(0)]
    )
    extras_percent = PercentField(_("markup on extras, percent"))

    class Meta:
        verbose_name = _("fibre price list")
        verbose_name_plural = _("fibre price lists")
        constraints = [
            *PriceVersion.Meta.constraints,
            no_overlap("fibre_prices_no_overlap", where=Q(superseded=False)),
        ]
        triggers = [frozen_once_billed(), audited(), notes_change("fibre")]

    def __str__(self) -> str:
        return self.period_text

    def clean(self) -> None:
        super().clean()
        if (self.short_metres or 0) > (self.medium_metres or 0):
            raise ValidationError({"medium_metres": _("It must be above the limit for short.")})

    @property
    def prices(self) -> FibrePrices:
        return FibrePrices(
            limits=(self.short_metres, self.medium_metres),
            rates=(self.short_rate, self.medium_rate, self.long_rate),
            minimum=self.minimum,
            oslo_percent=self.oslo_percent,
            discount_percent={5: self.five_year_percent, 10: self.ten_year_percent},
            discount_below_minimum=self.discount_below_minimum,
            establishment_per_end=self.establishment_per_end,
        )


class IndexAdjustment(models.Model):
    """From this day, every rent that was set earlier changes by a percentage."""

    start_date = models.DateField(_("applies from"), unique=True)
    percent = models.DecimalField(
        _("change, percent"),
        max_digits=5,
        decimal_places=2,
        validators=[MinValueValidator(-50), MaxValueValidator(50)],
    )

    class Meta:
        verbose_name = _("index adjustment")
        verbose_name_plural = _("index adjustments")
        ordering = ["start_date"]
        triggers = [audited(), notes_change("fibre", days="daterange(ROW.start_date, NULL)")]

    def __str__(self) -> str:
        return formats.day(self.start_date)


class Station(models.Model):
    code = models.CharField(_("code"), max_length=60, unique=True)
    name = models.CharField(_("name"), max_length=100)
    latitude = models.FloatField(_("latitude"))
    longitude = models.FloatField(_("longitude"))
    oslo_area = models.BooleanField(_("in the Oslo area"))
    # A station that a newer network lacks is kept for the leases that name it.
    active = models.BooleanField(_("in use"), default=True)

    class Meta:
        verbose_name = _("station")
        verbose_name_plural = _("stations")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Segment(models.Model):
    """The track between two neighbouring stations."""

    first = models.ForeignKey(Station, models.PROTECT, related_name="+", verbose_name=_("from"))
    second = models.ForeignKey(Station, models.PROTECT, related_name="+", verbose_name=_("to"))
    line = models.CharField(_("line"), max_length=100, blank=True)
    metres = models.PositiveIntegerField(_("metres"), validators=[MinValueValidator(1)])
    pairs = models.PositiveSmallIntegerField(
        _("pairs for lease"), null=True, blank=True, help_text=_("Leased ones included.")
    )
    active = models.BooleanField(_("in use"), default=True)

    class Meta:
        verbose_name = _("segment")
        verbose_name_plural = _("segments")
        triggers = [audited()]

    def __str__(self) -> str:
        return f"{self.first}–{self.second}"
