"""The product's number and date formats, in every template."""

from datetime import date
from decimal import Decimal

from django import template
from django.db.models import Model
from django.forms import BoundField
from django.utils.translation import gettext

from portal.office.base import display
from tariffs import formats
from tariffs.periods import Month

register = template.Library()

register.filter("day", formats.day)
register.filter("moment", formats.moment)
register.filter("period", formats.period)
register.filter("account_number", formats.account_number)
register.filter("org_number", formats.org_number)


@register.filter
def kroner(value: Decimal | int | str) -> str:
    return formats.kroner(Decimal(value))


@register.filter
def number(value: Decimal | int | str, places: int = 0) -> str:
    return formats.number(Decimal(value), places)


@register.filter
def trimmed(value: Decimal | int | str, max_places: int = 4) -> str:
    """With only the decimals that it needs."""
    return formats.number(Decimal(value), 0, max_places)


@register.filter
def price(value: Decimal) -> str:
    return formats.number(value, 2, 4)


@register.filter
def unsigned(value: Decimal) -> Decimal:
    return abs(value)


@register.filter
def negated(value: Decimal) -> Decimal:
    return -value


@register.filter
def month_name(value: Month | date) -> str:
    return formats.month_name(Month.of(value) if isinstance(value, date) else value)


@register.filter
def admin_url(row: Model, page: str = "change") -> str:
    return display.admin_url(row, page)


@register.filter
def marked_if_optional(field: BoundField) -> BoundField:
    """Add “(optional)” to the label. Most fields are required, so those are left unmarked."""
    if not field.field.required and field.widget_type != "checkbox":
        field.label = gettext("%(label)s (optional)") % {"label": field.label}
    return field
