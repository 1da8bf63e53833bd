"""What a posted form asks for, in words, for the page that sends it after a new sign-in."""

from collections.abc import Iterable
from typing import NamedTuple, cast

from django import forms
from django.db.models import Model
from django.http import HttpRequest
from django.utils.translation import gettext as _

_NOTED = "sent_form"


class _Noted(NamedTuple):
    title: object = ""
    about: object = ""
    fields: Iterable[forms.BoundField] = ()


def note(
    request: HttpRequest, title: object, about: object, fields: Iterable[forms.BoundField]
) -> None:
    """Call it with the fields of a valid form, before acting on them."""
    vars(request)[_NOTED] = _Noted(title, about, fields)


def described(request: HttpRequest) -> dict[str, object]:
    title, about, fields = vars(request).get(_NOTED, _Noted())
    facts = [(str(field.label), _shown(field)) for field in fields if not field.is_hidden]
    return {"title": str(title), "about": str(about), "facts": facts}


def _shown(field: forms.BoundField) -> str:
    value = field.form.cleaned_data.get(field.name)
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if field.data in field.field.empty_values:
        return "–"
    if "national_id" in field.name:
        return "•••••"
    if isinstance(value, Model):
        return str(value)
    if isinstance(field.field, forms.ChoiceField):
        chosen = field.data if isinstance(field.data, list) else [field.data]
        choices = cast(Iterable[tuple[object, object]], field.field.choices)
        return ", ".join(str(label) for key, label in choices if str(key) in chosen)
    return str(field.data)
