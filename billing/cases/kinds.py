"""A kind of request is a form, and what happens when staff approve it."""

from collections.abc import Collection
from datetime import date, datetime
from typing import Any

from django import forms
from django.db.models import Model
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.cases.models import Case
from billing.customers.models import Customer, Membership
from billing.letters.content import Content
from billing.presentation.attachments import AttachmentField


class CaseForm(forms.Form):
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
        for name in CaseForm.base_fields:
            self.fields[name] = self.fields.pop(name)
        self.prepare()

    def prepare(self) -> None:
        """Limit the choices to the customer's own."""

    def not_in_past(self, name: str) -> date:
        day: date = self.cleaned_data[name]
        if day < self.today:
            raise forms.ValidationError(_("This day has passed."))
        return day


class CaseKind:
    name: str
    title: StrOrPromise
    intro: StrOrPromise = ""
    form: type[CaseForm] = CaseForm
    # What staff fill in to approve. None where the kind has a page of its own in the admin.
    approval: type[forms.Form] | None = forms.Form
    services: Collection[str]
    level: str = Membership.Level.MANAGER
    # Whether it stands in the portal's list of things to ask for.
    listed = True
    # The name of its URL, if it needs more than one plain form.
    own_page = ""
    # Whether someone who is not a customer yet may register in order to send it.
    for_newcomers = False
    companies_only = False

    def offered_to(self, customer: Customer) -> bool:
        return bool(customer.org_number) or not self.companies_only

    def service_for(self, values: dict[str, Any]) -> str:
        return next(iter(self.services))

    def opened(self, case: Case, values: dict[str, Any], now: datetime) -> None:
        """Runs in the transaction that makes the case."""

    def approve(self, case: Case, *, now: datetime, **values: Any) -> Content | None:
        """Carry the request out. May return the answer; the customer's language is active."""
        return None

    def dropped(self, case: Case, now: datetime) -> None:
        """It is being declined or withdrawn. Raise `Refused` if it is too late for that."""

    def withdrawn(self, case: Case, now: datetime) -> None:
        """The same, where it is the customer who takes it back."""
        self.dropped(case, now)

    def record(self, case: Case) -> Model | None:
        """The row that staff work on, if it is not the case itself."""
        return None


_kinds: dict[str, CaseKind] = {}


def register(*kinds: CaseKind) -> None:
    _kinds.update({kind.name: kind for kind in kinds})


def kind_of(name: str) -> CaseKind:
    return _kinds[name]


def all_kinds() -> list[CaseKind]:
    return list(_kinds.values())


def answers_of(case: Case) -> list[tuple[Any, str]]:
    fields = case.handler.form.base_fields
    return [(field.label, case.shown[name]) for name, field in fields.items() if name in case.shown]
