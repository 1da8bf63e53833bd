"""Dated rows, price versions, and the tables that triggers write to."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import ClassVar, Self, TypeVar

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import DateRangeField
from django.core.exceptions import ValidationError
from django.db import connection, models
from django.db.models import F, Func, Max, Q
from django.utils.translation import gettext_lazy as _

from tariffs import formats
from tariffs.core.fields import StopDateField
from tariffs.core.triggers import permanent
from tariffs.periods import DAY, Days

D = TypeVar("D", bound="Dated")


class DateRange(Func):
    function = "daterange"
    output_field = DateRangeField()


def no_overlap(name: str, *same: str, where: Q | None = None) -> ExclusionConstraint:
    return ExclusionConstraint(
        name=name,
        expressions=[
            *((field, "=") for field in same),
            (DateRange("start_date", "stop_date"), "&&"),
        ],
        condition=where,
        violation_error_message=_("This period overlaps another. End the other one first."),
    )


def overlapping(days: Days) -> Q:
    return Q(start_date__lt=days.stop) & (Q(stop_date=None) | Q(stop_date__gt=days.start))


def in_force(day: date) -> Q:
    return overlapping(Days(day, day + DAY))


def covering(rows: Iterable[D], day: date) -> D | None:
    return next((row for row in rows if row.covers(day)), None)


def edges(rows: Iterable["Dated"]) -> set[date]:
    return {day for row in rows for day in (row.start_date, row.stop_date) if day}


class Dated(models.Model):
    start_date = models.DateField(_("first day"))
    stop_date = StopDateField(_("last day"), null=True, blank=True)

    class Meta:
        abstract = True
        constraints: ClassVar[list[models.BaseConstraint]] = [
            models.CheckConstraint(
                name="%(app_label)s_%(class)s_dates",
                condition=Q(stop_date__gt=F("start_date")) | Q(stop_date=None),
            )
        ]

    def clean(self) -> None:
        if self.start_date and self.stop_date and self.stop_date <= self.start_date:
            raise ValidationError({"stop_date": _("The last day is before the first.")})

    @property
    def last_date(self) -> date | None:
        return self.stop_date - DAY if self.stop_date else None

    @property
    def period_text(self) -> str:
        last = formats.day(self.last_date) if self.last_date else ""
        return f"{formats.day(self.start_date)}–{last}"

    @property
    def days(self) -> Days:
        """An open period runs to the end of time."""
        return Days(self.start_date, self.stop_date or date.max)

    def covers(self, day: date) -> bool:
        return self.start_date <= day and (self.stop_date is None or day < self.stop_date)

    def within(self, days: Days) -> Days | None:
        return days.clip(self.start_date, self.stop_date)


class PriceVersion(Dated):
    """Prices for a period. Frozen from the moment an invoice uses them."""

    superseded = models.BooleanField(_("superseded"), default=False, editable=False)

    # The related rows that belong to a version and are copied with it.
    parts: ClassVar[tuple[str, ...]] = ()

    class Meta(Dated.Meta):
        abstract = True

    def clean(self) -> None:
        super().clean()
        billed_until = self.billed_until()
        if billed_until and self.stop_date and self.stop_date < billed_until:
            message = _("These prices have been billed through %(day)s, and cannot end before.")
            raise ValidationError({"stop_date": message % {"day": formats.day(billed_until - DAY)}})

    def validate_constraints(self, exclude: Collection[str] | None = None) -> None:
        # A form leaves `superseded` out, and Django would then skip the overlap checks.
        super().validate_constraints(exclude=set(exclude or ()) - {"superseded"})

    @classmethod
    def standing(cls) -> models.QuerySet[Self]:
        return cls._default_manager.filter(superseded=False).order_by("start_date")

    def billed_until(self) -> date | None:
        uses = PriceUse.objects.filter(table_name=self._meta.db_table, row_id=self.pk or 0)
        until: date | None = uses.aggregate(until=Max("stop_date"))["until"]
        return until


class PriceUse(models.Model):
    """An invoice has used a price version up to a day. Triggers freeze the version by this."""

    table_name = models.CharField(max_length=63)
    row_id = models.BigIntegerField()
    stop_date = models.DateField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["table_name", "row_id", "stop_date"], name="price_use_once"
            )
        ]
        triggers = permanent()

    def __str__(self) -> str:
        return f"{self.table_name} {self.row_id}"


class Change(models.Model):
    """A note that something was written which may change the price of billed months.

    Triggers add these. A bill run takes them, and prices those months again.
    """

    topic = models.CharField(max_length=20)
    key = models.CharField(max_length=20)
    start_date = models.DateField()
    stop_date = models.DateField(null=True)

    def __str__(self) -> str:
        return f"{self.topic} {self.key}"

    @staticmethod
    def take_all() -> list[tuple[str, str, date, date | None]]:
        """Return all changes and delete them, in one statement so that no new one is lost."""
        with connection.cursor() as cursor:
            cursor.execute(
                "WITH taken AS (DELETE FROM core_change RETURNING *) "
                "SELECT DISTINCT topic, key, start_date, stop_date FROM taken"
            )
            return list(cursor.fetchall())


class AuditEntry(models.Model):
    changed_at = models.DateTimeField(_("time"))
    actor = models.TextField(_("by"))
    table_name = models.CharField(_("table"), max_length=63)
    row_id = models.BigIntegerField(_("row"))
    before = models.JSONField(_("before"), null=True)
    after = models.JSONField(_("after"), null=True)

    class Meta:
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit trail")
        indexes = [models.Index(fields=["table_name", "row_id"], name="audit_by_row")]
        triggers = permanent()

    def __str__(self) -> str:
        return f"{self.table_name} {self.row_id}"

    def differences(self) -> list[tuple[str, object, object]]:
        """Each changed column, before and after. A hash tells a reader only that there is one."""
        before, after = self.before or {}, self.after or {}

        def shown(values: dict[str, object], column: str) -> object:
            return (
                "•••••" if column.endswith("_hash") and values.get(column) else values.get(column)
            )

        return [
            (column, shown(before, column), shown(after, column))
            for column in before | after
            if column != "id" and before.get(column) != after.get(column)
        ]
