"""Metering points, manual readings, and meter values stored a month to a row."""

from datetime import date

import pgtrigger
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.records.metering.dated import FROM_START, FactChange, value_on
from billing.records.metering.series import Hours, MeterSeries, hours_from, quarters_from
from tariffs.core.triggers import audited, notes_change, notes_first_values, permanent, refuse
from tariffs.market.models import Area
from tariffs.periods import Integers, Month

POINT_FACTS = ("municipality", "price_area", "fuse_amperes", "manual_meter")


class Direction(models.TextChoices):
    CONSUMPTION = "consumption", _("Consumption")
    PRODUCTION = "production", _("Production")


class MeteringPoint(models.Model):
    """The columns in `POINT_FACTS` are first values, which hold until a `PointChange`."""

    meter_id = models.CharField(_("meter ID"), max_length=18, unique=True)
    address = models.CharField(_("site address"), max_length=300)
    municipality = models.CharField(_("municipality number"), max_length=4)
    price_area = models.CharField(_("price area"), max_length=3, choices=Area)
    fuse_amperes = models.PositiveIntegerField(
        _("main fuse, A"), null=True, blank=True, validators=[MinValueValidator(1)]
    )
    volts = models.PositiveSmallIntegerField(
        _("voltage"), choices=[(230, "230 V"), (400, "400 V")], null=True, blank=True
    )
    manual_meter = models.BooleanField(_("read manually"), default=False)
    profile = models.CharField(
        _("grid area's profile"),
        max_length=40,
        blank=True,
        help_text=_("For a manual meter. If empty, the profile that is named as the price area."),
    )

    class Meta:
        verbose_name = _("metering point")
        verbose_name_plural = _("metering points")
        constraints = [
            models.CheckConstraint(name="meter_id_digits", condition=Q(meter_id__regex=r"^\d{18}$"))
        ]
        triggers = [audited(), notes_first_values("point", key="id", columns=POINT_FACTS)]

    def __str__(self) -> str:
        return f"{self.meter_id} {self.address}"

    def area_on(self, day: date) -> str:
        return str(value_on(self, self.changes.all(), "price_area", day))

    def is_manual_on(self, day: date) -> bool:
        return bool(value_on(self, self.changes.all(), "manual_meter", day))

    def profile_on(self, day: date) -> str:
        return self.profile or self.area_on(day)


class PointChange(FactChange):
    point = models.ForeignKey(MeteringPoint, models.CASCADE, related_name="changes")
    municipality = models.CharField(_("municipality number"), max_length=4, blank=True)
    price_area = models.CharField(_("price area"), max_length=3, choices=Area, blank=True)
    fuse_amperes = models.PositiveIntegerField(
        _("main fuse, A"), null=True, blank=True, validators=[MinValueValidator(1)]
    )
    manual_meter = models.BooleanField(_("read manually"), null=True, blank=True)

    facts = POINT_FACTS

    class Meta:
        verbose_name = _("change from a date")
        verbose_name_plural = _("changes from a date")
        ordering = ["start_date"]
        constraints = [
            models.UniqueConstraint(fields=["point", "start_date"], name="point_change_once")
        ]
        triggers = [audited(), notes_change("point", key="ROW.point_id", days=FROM_START)]


class Reading(models.Model):
    """What a manual meter showed at the start of a day."""

    point = models.ForeignKey(
        MeteringPoint, models.PROTECT, related_name="readings", verbose_name=_("metering point")
    )
    date = models.DateField(_("date"))
    wh = models.PositiveBigIntegerField()
    # False while the use since the reading before waits for its profile.
    spread = models.BooleanField(_("spread over the hours"), default=False)

    class Meta:
        verbose_name = _("meter reading")
        verbose_name_plural = _("meter readings")
        ordering = ["date"]
        constraints = [models.UniqueConstraint(fields=["point", "date"], name="one_reading_a_day")]
        triggers = [audited()]

    def __str__(self) -> str:
        return f"{self.point.meter_id} {self.date}"


class StoredValues(models.Model):
    """Little-endian arrays with an entry per hour or per quarter. See `series`."""

    point = models.ForeignKey(
        MeteringPoint, models.PROTECT, db_index=False, verbose_name=_("metering point")
    )
    direction = models.CharField(_("direction"), max_length=11, choices=Direction)
    month = models.DateField(_("month"))
    # Goes up when a stored value changes, but not when missing ones arrive.
    revision = models.PositiveIntegerField(_("revision"), default=1)
    source = models.CharField(_("source"), max_length=200)
    total_wh = models.BigIntegerField()
    complete = models.BooleanField(_("complete"))
    values = models.BinaryField()
    qualities = models.BinaryField()
    registered = models.BinaryField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.point.meter_id} {Month.of(self.month)}"

    def hours(self) -> Hours:
        return hours_from(bytes(self.values), bytes(self.qualities), Month.of(self.month).hours)

    def quarters(self) -> Integers:
        return quarters_from(bytes(self.values), bytes(self.qualities), Month.of(self.month).hours)

    def series(self) -> MeterSeries:
        arrays = bytes(self.values), bytes(self.qualities), bytes(self.registered)
        return MeterSeries.unpack(*arrays, Month.of(self.month).hours)


_COLUMNS = (
    'point_id, direction, month, revision, source, total_wh, complete, "values", qualities, '
    "registered"
)


class MeterMonth(StoredValues):
    class Meta:
        verbose_name = _("month of meter values")
        verbose_name_plural = _("meter values")
        constraints = [
            models.UniqueConstraint(fields=["point", "direction", "month"], name="meter_month_once")
        ]
        indexes = [models.Index(fields=["month"], name="meter_values_by_month")]
        triggers = [
            pgtrigger.Trigger(
                name="keeps_earlier_values",
                when=pgtrigger.Before,
                operation=pgtrigger.Update | pgtrigger.Delete,
                func=f"""
                    IF TG_OP = 'DELETE' THEN {refuse("Meter values are kept.")} END IF;
                    IF NEW.revision <> OLD.revision THEN
                        INSERT INTO metering_earliervalues ({_COLUMNS})
                        SELECT {_COLUMNS} FROM (SELECT OLD.*) AS earlier;
                    END IF;
                    RETURN NEW;
                """,
            ),
            notes_change(
                "point",
                key="ROW.point_id",
                days="daterange(ROW.month, ROW.month + 1)",
                operation=pgtrigger.Update,
                dated=False,
            ),
        ]


class EarlierValues(StoredValues):
    """A month as it stood before one of its values changed."""

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["point", "direction", "month", "revision"], name="earlier_values_once"
            )
        ]
        triggers = permanent()
