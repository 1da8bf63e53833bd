"""Columns for money, percentages and the end of a period."""

from datetime import date
from decimal import Decimal
from typing import Any, cast

from django.core.exceptions import ImproperlyConfigured
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models


class StopDateField(models.DateField[date | None, date | None]):
    """The first day after a period. Empty while the period is open."""

    def formfield(self, *args: Any, **options: Any) -> Any:
        # People type the last day, so a plain date field would end the period a day early.
        if not options.get("form_class"):
            raise ImproperlyConfigured(f"{self} needs a form field that takes the last day.")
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


# The same classes, typed for columns that may be null.
OptionalMoneyField: type["models.DecimalField[Decimal | None, Decimal | None]"] = cast(
    Any, MoneyField
)
OptionalPercentField: type["models.DecimalField[Decimal | None, Decimal | None]"] = cast(
    Any, PercentField
)
