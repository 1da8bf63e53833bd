"""Holding a form's numbers to their sane ranges."""

from decimal import Decimal

from django import forms
from django.core.exceptions import ValidationError

from billing.jobs.previews.ranges import range_of


def check_ranges(form: forms.BaseForm) -> None:
    """Give each number outside its sane range an error that says so, in place of the field's own.

    A stored value that is left as it is passes, since it may have come from a file.
    """
    if not form.is_bound:
        return
    errors, row = form.errors, getattr(form, "instance", None)
    kind = str(form["kind"].value() or "") if "kind" in form.fields else getattr(row, "kind", "")
    all_are_new = row is None or (row.pk is None and form.has_changed())
    for name in form.fields if all_are_new or "kind" in form.changed_data else form.changed_data:
        sane, value = range_of(name, type(row) if row else None, kind), _typed_number(form, name)
        if sane and value is not None and not sane.holds(value):
            # If the field has the same ceiling as the range, that ceiling comes from the terms. Its
            # error is kept, since it names them.
            plain = errors.pop(name).as_data() if name in errors else []
            ceiling = {"max_value": Decimal(sane.high)}
            kept = [e for e in plain if ceiling.get(e.code or "") == _limit_in(e)]
            form.add_error(name, ValidationError([*kept, sane.refusal(value)]))


def _limit_in(error: ValidationError) -> object:
    return (error.params or {}).get("limit_value", "")


def _typed_number(form: forms.BaseForm, name: str) -> Decimal | None:
    field = form.fields[name]
    if not isinstance(field, forms.IntegerField):
        return None
    try:
        value = field.to_python(form[name].data)
    except ValidationError:
        return None
    return None if value is None else Decimal(value)
