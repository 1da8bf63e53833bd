"""Showing a rule's refusal beside the field that it is about."""

from collections.abc import Iterator
from contextlib import contextmanager

from django import forms

from tariffs.errors import Refused


@contextmanager
def as_error_on(form: forms.BaseForm, field: str) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        form.add_error(field, str(refusal))
