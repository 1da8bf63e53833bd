"""Grid tariffs, their dated versions, and the list of fees."""

from datetime import date
from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from tariffs.core.fields import MoneyField
from tariffs.core.models import Dated, PriceVersion, no_overlap
from tariffs.core.triggers import audited, frozen_once_billed, frozen_with_version, notes_change
from tariffs.grid.prices import DayKind, Method

GROUPS = ("for_households", "for_holiday_homes", "for_businesses")
NOT_NEGATIVE = [MinValueValidator(0)]
PART_TRIGGERS = [frozen_with_version("grid_tariffs_tariffversion"), audited()]


class Tariff(models.Model):
    """A named grid tariff. Its prices are in its versions."""

    class Size(models.TextChoices):
        SMALL = "small", _("Below 100,000 kWh a year")
        LARGE = "large", _("Above 100,000 kWh a year")

    code = models.CharField(
        _("code"), max_length=80, unique=True, help_text=_("What customer files call the tariff.")
    )
    name = models.CharField(_("name"), max_length=120)
    source = models.CharField(_("source"), max_length=200, blank=True)
    size = models.CharField(_("meant for"), max_length=5, choices=Size, blank=True)

    class Meta:
        verbose_name = _("grid tariff")
        verbose_name_plural = _("grid tariffs")
        ordering = ["name"]
        triggers = [audited()]

    def __str__(self) -> str:
        return self.name


class ExtraHoliday(Dated):
    """A day that a tariff prices as a holiday each year, such as Christmas Eve."""

    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="extra_holidays")
    day = models.PositiveSmallIntegerField(_("day"))
    month = models.PositiveSmallIntegerField(_("month"))

    class Meta(Dated.Meta):
        verbose_name = _("extra holiday")
        verbose_name_plural = _("extra holidays, each year")
        triggers = [audited(), notes_change("tariff", key="ROW.tariff_id")]

    def __str__(self) -> str:
        return f"{self.day}.{self.month}."

    def clean(self) -> None:
        super().clean()
        try:
            date(2024, self.month, self.day)
        except (TypeError, ValueError):
            raise ValidationError(_("There is no such day of the year.")) from None


class TariffVersion(PriceVersion):
    """A tariff's prices for a period, without VAT and levies."""

    tariff = models.ForeignKey(
        Tariff, models.PROTECT, related_name="versions", verbose_name=_("grid tariff")
    )
    for_households = models.BooleanField(
        _("for households, housing companies and farm grids"), default=True
    )
    for_holiday_homes = models.BooleanField(_("for holiday homes"), default=True)
    for_businesses = models.BooleanField(_("for businesses"), default=True)
    energy_ore = models.DecimalField(_("energy price, øre/kWh"), max_digits=9, decimal_places=5)
    method = models.CharField(_("the capacity step goes by"), max_length=20, choices=Method)
    threshold_goes_up = models.BooleanField(_("a value on a threshold goes up"), default=True)
    month_weights = ArrayField(
        models.PositiveSmallIntegerField(),
        verbose_name=_("month weights, percent"),
        default=list,
        blank=True,
        help_text=_("Only for weekly peaks: twelve numbers from January on, with commas between."),
    )
    demand_by_band = models.BooleanField(
        _("demand is priced band by band"),
        default=True,
        help_text=_("Otherwise the whole peak gets the price of the band that it reaches."),
    )
    fixed_monthly = models.DecimalField(
        _("fixed charge, kr a month"),
        max_digits=10,
        decimal_places=2,
        default=Decimal(0),
        validators=NOT_NEGATIVE,
    )
    manual_meter_monthly = models.DecimalField(
        _("manually read meter, kr a month"),
        max_digits=10,
        decimal_places=2,
        default=Decimal(125),
        validators=NOT_NEGATIVE,
    )
    feed_in_ore = models.DecimalField(
        _("feed-in, øre per kWh of mean production"),
        max_digits=9,
        decimal_places=5,
        null=True,
        blank=True,
        help_text=_("Only for power plants. The other prices then do not apply."),
    )
    # A draft names the version that it was made from, and is `superseded` until it is published.
    drafted_from = models.ForeignKey(
        "self", models.CASCADE, null=True, editable=False, related_name="+"
    )
    # Of the prices as they came from a file, so that loading it again leaves staff's edits.
    source_digest = models.CharField(max_length=64, blank=True, editable=False)

    parts = ("energy_rules", "steps", "demand_bands")

    class Meta:
        verbose_name = _("tariff version")
        verbose_name_plural = _("tariff versions")
        constraints = [
            *PriceVersion.Meta.constraints,
            *(
                no_overlap(f"one_version_{g}", "tariff", where=Q(superseded=False) & Q((g, True)))
                for g in GROUPS
            ),
        ]
        triggers = [frozen_once_billed(), audited(), notes_change("tariff", key="ROW.tariff_id")]

    def __str__(self) -> str:
        return f"{self.tariff} {self.period_text}"

    def clean(self) -> None:
        super().clean()
        if self.method == Method.FIVE_WEEKS and len(self.month_weights or ()) != 12:
            raise ValidationError(_("Weekly peaks need twelve month weights."))


class EnergyRule(models.Model):
    """Another energy price for some hours. Where several rules match, the last one wins."""

    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="energy_rules")
    name = models.CharField(_("name"), max_length=80, blank=True)
    energy_ore = models.DecimalField(_("energy price, øre/kWh"), max_digits=9, decimal_places=5)
    first_hour = models.PositiveSmallIntegerField(
        _("first hour"), default=0, validators=[MaxValueValidator(23)]
    )
    last_hour = models.PositiveSmallIntegerField(
        _("last hour"),
        default=23,
        validators=[MaxValueValidator(23)],
        help_text=_("21 means through 21:59."),
    )
    days = ArrayField(
        models.CharField(max_length=12, choices=DayKind),
        verbose_name=_("days"),
        default=list,
        blank=True,
    )
    months = ArrayField(
        models.PositiveSmallIntegerField(), verbose_name=_("months"), default=list, blank=True
    )

    class Meta:
        verbose_name = _("energy price for some hours")
        verbose_name_plural = _("energy prices for some hours (the last match wins)")
        ordering = ["pk"]
        triggers = PART_TRIGGERS

    def __str__(self) -> str:
        return self.name


class Threshold(models.Model):
    """The lower end of a capacity step or a demand band."""

    threshold = models.DecimalField(
        _("from, kW or A"), max_digits=10, decimal_places=3, validators=NOT_NEGATIVE
    )

    class Meta:
        abstract = True
        ordering = ["threshold"]
        constraints = [
            models.UniqueConstraint(fields=["version", "threshold"], name="%(class)s_once")
        ]

    def __str__(self) -> str:
        return ""


class CapacityStep(Threshold):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="steps")
    yearly_price = models.DecimalField(
        _("kr a year"), max_digits=13, decimal_places=4, validators=NOT_NEGATIVE
    )

    class Meta(Threshold.Meta):
        verbose_name = _("capacity step")
        verbose_name_plural = _("capacity steps")
        triggers = PART_TRIGGERS


class DemandBand(Threshold):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="demand_bands")
    monthly_price = models.DecimalField(
        _("kr per kW a month"), max_digits=10, decimal_places=4, validators=NOT_NEGATIVE
    )

    class Meta(Threshold.Meta):
        verbose_name = _("demand band")
        verbose_name_plural = _("demand bands")
        triggers = PART_TRIGGERS


class FeeList(PriceVersion):
    """The grid company's fees for a period, in kroner without VAT."""

    reopening = MoneyField(_("reopening, with a smart meter"), validators=NOT_NEGATIVE)
    reopening_manual = MoneyField(_("reopening, without a smart meter"), validators=NOT_NEGATIVE)
    temporary_supply = MoneyField(
        _("temporary supply, connection and removal"), validators=NOT_NEGATIVE
    )
    temporary_out_of_hours = MoneyField(
        _("temporary supply, outside working hours"), validators=NOT_NEGATIVE
    )
    small_cabinet = MoneyField(_("cabinet up to 80 A, a week"), validators=NOT_NEGATIVE)
    large_cabinet = MoneyField(_("cabinet above 80 A, a week"), validators=NOT_NEGATIVE)
    pole_protection = MoneyField(_("short-circuit protection on the pole"), validators=NOT_NEGATIVE)

    AMOUNTS = (
        "reopening",
        "reopening_manual",
        "temporary_supply",
        "temporary_out_of_hours",
        "small_cabinet",
        "large_cabinet",
        "pole_protection",
    )

    class Meta:
        verbose_name = _("list of grid fees")
        verbose_name_plural = _("grid fees")
        constraints = [
            *PriceVersion.Meta.constraints,
            no_overlap("one_fee_list", where=Q(superseded=False)),
        ]
        triggers = [frozen_once_billed(), audited(), notes_change("fees")]

    def __str__(self) -> str:
        return self.period_text
