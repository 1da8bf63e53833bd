"""Stored spot prices, exchange rates and use profiles."""

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from tariffs import formats
from tariffs.core.triggers import audited, notes_change, permanent


class Area(models.TextChoices):
    NO1 = "NO1", "NO1"
    NO2 = "NO2", "NO2"
    NO3 = "NO3", "NO3"
    NO4 = "NO4", "NO4"
    NO5 = "NO5", "NO5"


SYSTEM_PRICE = "SYS"
PRICE_AREAS = [*Area.choices, (SYSTEM_PRICE, SYSTEM_PRICE)]


class SpotDay(models.Model):
    """An area's spot prices for one Oslo day. A change adds a row and supersedes the old one."""

    area = models.CharField(_("price area"), max_length=3, choices=PRICE_AREAS)
    date = models.DateField(_("date"))
    # øre/MWh for each quarter of an hour; an hourly price stands four times. Null is missing.
    quarters = ArrayField(models.IntegerField(null=True))
    source = models.CharField(_("source"), max_length=200)
    final = models.BooleanField(_("final"), default=True)
    eur_nok = models.DecimalField("EUR/NOK", max_digits=8, decimal_places=6, null=True)
    rate_source = models.CharField(_("the rate's source"), max_length=200, blank=True)
    superseded = models.BooleanField(_("superseded"), default=False)

    class Meta:
        verbose_name = _("day of spot prices")
        verbose_name_plural = _("spot prices")
        indexes = [models.Index(fields=["area", "date"], name="spot_by_day")]
        constraints = [
            models.UniqueConstraint(
                fields=["area", "date"], condition=Q(superseded=False), name="spot_day_once"
            )
        ]
        triggers = [
            *permanent(may_change=("superseded",)),
            audited(hide=("quarters",)),
            notes_change(
                "area",
                key="ROW.area",
                days="daterange(ROW.date, ROW.date + 1)",
                operation=pgtrigger.Insert,
                dated=False,
            ),
        ]

    def __str__(self) -> str:
        return f"{self.area} {formats.day(self.date)}"


class ExchangeRate(models.Model):
    """A day's rate from euro to kroner. Power terms § 6 asks for Nord Pool's own."""

    date = models.DateField(_("date"), unique=True)
    eur_nok = models.DecimalField("EUR/NOK", max_digits=8, decimal_places=6)
    source = models.CharField(_("source"), max_length=200)
    nord_pools = models.BooleanField(_("Nord Pool's own"), default=False)

    class Meta:
        verbose_name = _("exchange rate")
        verbose_name_plural = _("exchange rates")
        triggers = [audited()]

    def __str__(self) -> str:
        return formats.day(self.date)


class HourlyProfile(models.Model):
    """A grid area's typical use in each hour of a month, in any unit."""

    name = models.CharField(_("name"), max_length=40)
    month = models.DateField(_("month"))
    weights = ArrayField(models.BigIntegerField())

    class Meta:
        verbose_name = _("hourly profile")
        verbose_name_plural = _("hourly profiles")
        constraints = [models.UniqueConstraint(fields=["name", "month"], name="profile_month_once")]

    def __str__(self) -> str:
        return f"{self.name} {self.month:%Y-%m}"


class VolumeProfile(models.Model):
    """How an agreed yearly volume falls on the twelve months."""

    name = models.CharField(_("name"), max_length=40, unique=True)
    shares = ArrayField(
        models.DecimalField(max_digits=25, decimal_places=22), size=12, verbose_name=_("shares")
    )

    class Meta:
        verbose_name = _("volume profile")
        verbose_name_plural = _("volume profiles")
        triggers = permanent()

    def __str__(self) -> str:
        return self.name
