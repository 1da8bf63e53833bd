"""How every page reads and shows a model's fields."""

from typing import Any, cast

from django import forms
from django.contrib import admin
from django.contrib.admin.options import BaseModelAdmin
from django.contrib.admin.widgets import AdminDateWidget
from django.db import models
from django.http import HttpRequest
from django.utils.translation import gettext_lazy

from portal.office.base import asking
from portal.web.annotations import FieldLayout, M, ModelField
from portal.web.fields import CountField, DayField, LastDayField, NumberField
from portal.web.range_checks import check_ranges
from tariffs import formats
from tariffs.core.fields import StopDateField
from tariffs.core.models import Dated

LENIENT_FIELDS: dict[type[ModelField], dict[str, object]] = {
    models.DateField: {"form_class": DayField},
    StopDateField: {"form_class": LastDayField},
    models.DecimalField: {"form_class": NumberField},
    models.IntegerField: {"form_class": CountField},
    models.BigIntegerField: {"form_class": CountField},
}


# The admin gives only a plain date its date picker by itself.
ADMIN_FIELDS = LENIENT_FIELDS | {
    StopDateField: {"form_class": LastDayField, "widget": AdminDateWidget}
}


def lenient_formfield(db_field: ModelField, **options: Any) -> forms.Field:
    """A `formfield_callback` for forms outside a model's own admin page."""
    override: dict[str, Any] = next(
        (LENIENT_FIELDS[c] for c in type(db_field).__mro__ if c in LENIENT_FIELDS), {}
    )
    return cast(forms.Field, db_field.formfield(**override, **options))


class ShowsLastDay(BaseModelAdmin[M]):
    """Shows a period's last day in place of `stop_date`, which is the day after it."""

    @admin.display(description=gettext_lazy("last day"), ordering="stop_date")
    def last_day(self, row: Dated) -> str:
        return formats.day(row.last_date) if row.last_date else "–"

    def get_fields(self, request: HttpRequest, obj: M | None = None) -> FieldLayout:
        fields = list(super().get_fields(request, obj))
        if obj is None or self.has_change_permission(request, obj):
            return fields
        return ["last_day" if field == "stop_date" else field for field in fields]

    def get_readonly_fields(
        self, request: HttpRequest, obj: M | None = None
    ) -> list[str] | tuple[str, ...]:
        shown = ["last_day"] if self.fields and "stop_date" in self.fields else []
        return [*super().get_readonly_fields(request, obj), *shown]


class _RangedForm(forms.ModelForm[models.Model]):
    def is_valid(self) -> bool:
        # “Change” on a preview must lead back to the filled-in form, as an invalid one does.
        return super().is_valid() and asking.CHANGE not in self.data

    def full_clean(self) -> None:
        super().full_clean()
        check_ranges(self)


class ChecksRanges(BaseModelAdmin[M]):
    """Whichever form a page names, its numbers are held to their ranges."""

    def __init__(self) -> None:
        super().__init__()
        own = () if self.form is forms.ModelForm else (self.form,)
        self.form = type(self.form.__name__, (*own, _RangedForm), {})
