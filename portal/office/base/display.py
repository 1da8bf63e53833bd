"""Links to rows, and columns in the product's own formats."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.db import models
from django.urls import reverse
from django_stubs_ext import StrOrPromise

from tariffs import formats


def admin_url(row: models.Model, page: str = "change") -> str:
    return reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_{page}", args=[row.pk])


def column(label: StrOrPromise, field: str, show: Callable[[Any], str]) -> Callable[[Any], str]:
    """A list column that shows one field in the product's own format."""

    def cell(row: Any) -> str:
        value = getattr(row, field)
        return "–" if value is None else show(value)

    cell.__name__ = "amount" if show is formats.kroner else field
    return admin.display(description=label, ordering=field)(cell)
