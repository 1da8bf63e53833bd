"""Form fields that read what people type, and show periods with their last day."""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy
from django.utils.translation import gettext_lazy as _

from billing.records.attachments import MAX_MEGABYTES, extension_of
from tariffs import parsing
from tariffs.periods import DAY, Month


class AttachmentField(forms.FileField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("label", _("Attachment"))
        options.setdefault("required", False)
        options.setdefault("help_text", _("PDF, JPEG or PNG, at most 10 MB."))
        super().__init__(widget=forms.FileInput({"accept": ".pdf,.jpg,.jpeg,.png"}), **options)

    def validate(self, value: UploadedFile | None) -> None:
        super().validate(value)
        if value and ((value.size or 0) > MAX_MEGABYTES * 1024**2 or not extension_of(value)):
            raise ValidationError(_("The file must be a PDF, JPEG or PNG of at most 10 MB."))


T = TypeVar("T")


def validated(parse: Callable[[str], T], text: object) -> T:
    try:
        return parse(str(text))
    except ValueError as error:
        raise ValidationError(str(error), code="invalid") from None


class DayField(forms.DateField):
    widget = forms.DateInput({"placeholder": gettext_lazy("dd.mm.yyyy")}, "%d.%m.%Y")

    def to_python(self, value: date | str | None) -> date | None:
        if value in self.empty_values or isinstance(value, date):
            return super().to_python(value)
        return validated(parsing.day, value)


class LastDayField(DayField):
    """Takes and shows the last day of a period that is stored by the day after."""

    def to_python(self, value: date | str | None) -> date | None:
        last_day = super().to_python(value)
        return last_day + DAY if last_day else None

    def prepare_value(self, value: object) -> object:
        return value - DAY if isinstance(value, date) else value


class MonthField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", gettext_lazy("For example 2026-04."))
        super().__init__(**options)

    def clean(self, value: object) -> Month:
        text = super().clean(value)
        if match := re.fullmatch(r"(\d{1,2})[./ -]+(\d{4})", text):
            text = f"{match[2]}-{int(match[1]):02}"
        try:
            return Month.parse(text)
        except ValueError:
            raise ValidationError(gettext("Write the month as 2026-04.")) from None


class MomentField(forms.DateTimeField):
    widget = forms.DateTimeInput(format="%d.%m.%Y %H:%M")

    def to_python(self, value: object) -> datetime | None:
        return None if value in self.empty_values else validated(parsing.instant, value)[0]


def not_in_future(day: date) -> None:
    if day > timezone.localdate():
        raise ValidationError(gettext("This day has not come yet."))


class NumberField(forms.DecimalField):
    def __init__(self, **options: Any) -> None:
        options |= {"localize": True, "widget": forms.TextInput({"inputmode": "decimal"})}
        super().__init__(**options)

    def to_python(self, value: object) -> Decimal | None:  # type: ignore[override]
        return None if value in self.empty_values else validated(parsing.decimal, value)


class CountField(forms.IntegerField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("min_value", 0)
        options |= {"localize": True, "widget": forms.TextInput({"inputmode": "numeric"})}
        super().__init__(**options)

    def to_python(self, value: object) -> int | None:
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

    def to_python(self, value: object) -> str:
        text = super().to_python(value)
        return validated(self.parse, text) if text else ""
