"""Facts that change from a date. A record's own columns are the first values."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from tariffs import formats

FROM_START = "daterange(ROW.start_date, NULL)"
UNSTATED = (None, "")


class FactChange(models.Model):
    """From this day, each fact that is filled in holds. An empty one stays as it was."""

    start_date = models.DateField(_("first day"))

    facts: ClassVar[tuple[str, ...]]

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return formats.day(self.start_date)

    def clean(self) -> None:
        if not self.stated():
            raise ValidationError(_("Fill in what changes on this day."))

    def stated(self) -> dict[str, object]:
        values = ((name, getattr(self, name)) for name in self.facts)
        return {name: value for name, value in values if value not in UNSTATED}


def value_on(record: models.Model, changes: Iterable[FactChange], name: str, day: date) -> Any:
    """The value that a fact has on a day. `changes` are the record's own, oldest first."""
    value = getattr(record, name)
    for change in changes:
        if change.start_date <= day and getattr(change, name) not in UNSTATED:
            value = getattr(change, name)
    return value


def values_on(
    record: models.Model, changes: Sequence[FactChange], names: Sequence[str], day: date
) -> list[Any]:
    if not changes:
        return [getattr(record, name) for name in names]
    return [value_on(record, changes, name, day) for name in names]


def column_on(change: type[FactChange], owner: str, name: str, day: date) -> Coalesce:
    """The same as `value_on`, for each row of a query. `owner` is the change's foreign key."""
    stated = change._default_manager.filter(
        **{owner: models.OuterRef("pk"), f"{name}__isnull": False}, start_date__lte=day
    )
    if isinstance(change._meta.get_field(name), models.CharField):
        stated = stated.exclude(**{name: ""})
    return Coalesce(models.Subquery(stated.order_by("-start_date").values(name)[:1]), name)
