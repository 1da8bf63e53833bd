"""Forms that save only what was edited, since the row may change while the page is open."""

from typing import Any

from django import forms

from billing.records.access.details import POSTAL_ADDRESS
from billing.records.customers.models import Customer


class CustomerEditForm(forms.ModelForm[Customer]):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, field in self.fields.items():
            # A script posts nothing of what was shown, and is compared with what is stored.
            was_shown = not self.is_bound or self.add_initial_prefix(name) in self.data
            field.show_hidden_initial = was_shown and name in self.initial

    def edits(self) -> dict[str, Any]:
        """The values that differ from those that the page showed. An address is one value."""
        edited = set(self.changed_data)
        if edited & set(POSTAL_ADDRESS):
            edited.update(POSTAL_ADDRESS)
        return {name: value for name, value in self.cleaned_data.items() if name in edited}
