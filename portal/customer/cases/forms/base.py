"""The form in which a customer sends a request."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any, ClassVar, cast

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.records.cases import operations
from billing.records.cases.kinds import AnyKind
from billing.records.cases.models import Case
from billing.records.customers.models import Customer, User
from portal.web.fields import AttachmentField
from tariffs import formats


class CaseForm(forms.Form):
    """Its fields take their labels from the kind's `questions`, which letters use too."""

    kind: ClassVar[AnyKind]
    # Whether it stands in the portal's list of things to ask for.
    listed = True
    # The name of its URL, if it needs more than one plain form.
    own_page = ""
    # Whether someone who is not a customer yet may register in order to send it.
    for_newcomers = False

    comment = forms.CharField(
        label=_("Anything else we should know"),
        required=False,
        max_length=4000,
        widget=forms.Textarea({"rows": 3}),
    )
    attachment = AttachmentField()

    def __init__(self, *args: Any, customer: Customer, today: date, **options: Any) -> None:
        super().__init__(*args, **options)
        self.customer, self.today = customer, today
        for key, label in self.kind.questions.items():
            self.fields[key].label = label
        # The comment and the attachment come last.
        for key in CaseForm.base_fields:
            self.fields[key] = self.fields.pop(key)
        self.prepare()

    @classmethod
    def url_for(cls, customer: Customer) -> str:
        if cls.own_page:
            return reverse(cls.own_page, args=[customer.pk])
        return reverse("new_case", args=[customer.pk, cls.kind.name])

    def prepare(self) -> None:
        """Limit the choices to the customer's own."""

    def offer_rows(self, key: str, rows: QuerySet[Model]) -> None:
        cast(forms.ModelChoiceField[Model], self.fields[key]).queryset = rows

    def not_in_past(self, key: str) -> date:
        day: date = self.cleaned_data[key]
        if day < self.today:
            raise ValidationError(_("This day has passed."))
        return day

    def send(
        self, *, user: User | None, now: datetime, more: Mapping[str, object] | None = None
    ) -> Case:
        """Open the case from a valid form. `more` is further data for the kind, as plain JSON."""
        answers = {key: self.cleaned_data[key] for key in self.kind.questions}
        shown = {key: _shown(self.fields[key], value) for key, value in answers.items()}
        submission = operations.Submission(
            data={**{key: _plain(value) for key, value in answers.items()}, **(more or {})},
            shown={key: text for key, text in shown.items() if text},
            comment=self.cleaned_data["comment"],
            attachment=self.cleaned_data["attachment"],
        )
        return operations.open_case(self.kind, self.customer, submission, user=user, now=now)


def _plain(value: object) -> object:
    if isinstance(value, Model):
        return value.pk
    return str(value) if isinstance(value, date | Decimal) else value


def _shown(field: forms.Field, value: object) -> str:
    if value is None or value == "":
        return ""
    if isinstance(field, forms.ModelChoiceField):
        return str(field.label_from_instance(value))
    if isinstance(field, forms.ChoiceField):
        choices: Any = field.choices
        return next(str(label) for key, label in choices if str(key) == str(value))
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    if isinstance(value, date):
        return formats.day(field.prepare_value(value))
    return formats.number(value, 0, 3) if isinstance(value, Decimal | int) else str(value)
