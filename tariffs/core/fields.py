"""Model and form fields that read what people type, and show periods with their last day."""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeVar, cast

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy

from tariffs import parsing
from tariffs.periods import DAY, Month

T = TypeVar("T")


def validated(parse: Callable[[str], T], text: object) -> T:
    try:
        return parse(str(text))
    except ValueError as error:
        raise ValidationError(str(error), code="invalid") from None


class DayField(forms.DateField):
    widget = forms.DateInput({"placeholder": gettext_lazy("dd.mm.yyyy")}, "%d.%m.%Y")

    def to_python(self, value: Any) -> date | None:
        if value in self.empty_values or isinstance(value, date):
            return super().to_python(value)
        return validated(parsing.day, value)


class LastDayField(DayField):
    """Takes and shows the last day of a period that is stored by the day after."""

    def to_python(self, value: Any) -> date | None:
        last_day = super().to_python(value)
        return last_day + DAY if last_day else None

    def prepare_value(self, value: Any) -> Any:
        return value - DAY if isinstance(value, date) else value


class MonthField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", gettext_lazy("For example 2026-04."))
        super().__init__(**options)

    def clean(self, value: Any) -> Month:
        text = super().clean(value)
        if match := re.fullmatch(r"(\d{1,2})[./ -]+(\d{4})", text):
            text = f"{match[2]}-{int(match[1]):02}"
        try:
            return Month.parse(text)
        except ValueError:
            raise ValidationError(gettext("Write the month as 2026-04.")) from None


class MomentField(forms.DateTimeField):
    widget = forms.DateTimeInput(format="%d.%m.%Y %H:%M")

    def to_python(self, value: Any) -> datetime | None:
        return None if value in self.empty_values else validated(parsing.instant, value)[0]


def not_in_future(day: date) -> None:
    if day > timezone.localdate():
        raise ValidationError(gettext("This day has not come yet."))


class NumberField(forms.DecimalField):
    def __init__(self, **options: Any) -> None:
        options |= {"localize": True, "widget": forms.TextInput({"inputmode": "decimal"})}
        super().__init__(**options)

    def to_python(self, value: Any) -> Any:
        return None if value in self.empty_values else validated(parsing.decimal, value)


class CountField(forms.IntegerField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("min_value", 0)
        options |= {"localize": True, "widget": forms.TextInput({"inputmode": "numeric"})}
        super().__init__(**options)

    def to_python(self, value: Any) -> int | None:
        if value in self.empty_values:
            return None
        return validated(lambda text: parsing.whole_number(text, -(10**12), 10**12), value)


class ParsedField(forms.CharField):
    """Text that a parser checks and brings to its stored form, such as an account number."""

    def __init__(self, *, parse: Callable[[str], str], **options: Any) -> None:
        # The typed text may be longer than what is stored.
        options["max_length"] = None
        super().__init__(**options)
        self.parse = parse

    def to_python(self, value: Any) -> str:
        text = super().to_python(value)
        return validated(self.parse, text) if text else ""


class StopDateField(models.DateField[date | None, date | None]):
    """The first day after a period. Empty while the period is open."""

    def formfield(self, *args: Any, **options: Any) -> Any:
        options["form_class"] = LastDayField
        return super().formfield(*args, **options)


class MoneyField(models.DecimalField[Decimal | int, Decimal]):
    def __init__(self, *args: Any, **options: Any) -> None:
        options.update(max_digits=14, decimal_places=2)
        super().__init__(*args, **options)


class PercentField(models.DecimalField[Decimal | int, Decimal]):
    default_validators = [MinValueValidator(0), MaxValueValidator(100)]

    def __init__(self, *args: Any, **options: Any) -> None:
        options.update(max_digits=5, decimal_places=2)
        super().__init__(*args, **options)


# The same columns, for where they may be empty.
OptionalMoneyField: type["models.DecimalField[Decimal | None, Decimal | None]"] = cast(
    Any, MoneyField
)
OptionalPercentField: type["models.DecimalField[Decimal | None, Decimal | None]"] = cast(
    Any, PercentField
)
