"""Refusing a page that was opened before someone else changed its row.

A page posts all its fields, so saving it would put the old values back: a right that was taken
away, or the days after a move-out.
"""

import hashlib
from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from tariffs.errors import Refused

FIELD = "_shown"


def fingerprint(page: admin.ModelAdmin[Any], request: HttpRequest, row: Model) -> str:
    """Stands for the stored values that the page can edit, in its inline rows too."""
    stored = page.get_queryset(request).filter(pk=row.pk)
    # A form writes what was typed into its row, and that can change which fields a page has.
    row = stored.get()
    shown = [_values(stored, page.get_form(request, row, change=True).base_fields)]
    for formset, inline in page.get_formsets_with_inlines(request, row):
        if inline.has_change_permission(request, row):
            rows = formset(instance=row, queryset=inline.get_queryset(request)).get_queryset()
            shown.append(_values(rows, formset.form.base_fields))
    return hashlib.sha256(repr(shown).encode()).hexdigest()


def require_unchanged(page: admin.ModelAdmin[Any], request: HttpRequest, row: Model) -> None:
    """A script posts no fingerprint, since it was shown nothing."""
    if FIELD in request.POST and request.POST[FIELD] != fingerprint(page, request, row):
        raise Refused(
            _(
                "This has been changed since you opened the page, so nothing is saved. "
                "Open the page anew, and make your change there."
            )
        )


def _values(rows: QuerySet[Model], names: Iterable[str]) -> list[tuple[object, ...]]:
    columns = sorted({field.name for field in rows.model._meta.concrete_fields} & set(names))
    return list(rows.order_by("pk").values_list("pk", *columns))
