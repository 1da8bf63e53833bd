"""The page that asks for a yes before an act.

It carries what was typed in hidden fields, not in the session, so that two tabs never mix.
"""

import copy
from datetime import date
from decimal import Decimal

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext as _

from portal.office.base import kept_files
from tariffs import formats

# The two answers: go ahead, or show the form again as it was filled in.
YES, CHANGE = "_confirmed", "_change"


def answered(request: HttpRequest, answer: str) -> HttpRequest:
    """The same request, as if it had come with this answer."""
    again, posted = copy.copy(request), request.POST.copy()
    posted[answer] = "1"
    vars(again)["_post"] = posted
    return again


def posted_fields(request: HttpRequest) -> list[tuple[str, str]]:
    own = ("csrfmiddlewaretoken", kept_files.FIELD, YES, CHANGE)
    return [(k, value) for k, values in request.POST.lists() for value in values if k not in own]


def answers_in(form: forms.Form) -> list[tuple[object, str]]:
    """A valid form's values as they were understood."""
    shown = ((field.label, _shown(field)) for field in form)
    return [(label, text) for label, text in shown if text]


def _shown(field: forms.BoundField) -> str:
    value = field.form.cleaned_data.get(field.name)
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if type(value) is date:
        return formats.day(field.field.prepare_value(value))
    if isinstance(value, Decimal | int) and isinstance(field.field, forms.IntegerField):
        return formats.number(value, 0, 5)
    if value and type(field.field) in (forms.ChoiceField, forms.TypedChoiceField):
        return str(dict(vars(field.field)["_choices"]).get(value, value))
    return ", ".join(value) if isinstance(value, list) else str(value or "")
