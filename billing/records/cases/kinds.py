"""A kind of request: what the customer is asked, and what happens when staff approve it.

The forms are in `portal`: the customer's in `customer/cases/forms/`, and the one that staff fill
in to approve in `office/customers/approvals.py`.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from typing import Any, Generic, TypeVar

from django.db.models import Model
from django_stubs_ext import StrOrPromise

from billing.records.cases.models import KIND_TITLES, Case
from billing.records.customers.models import Customer
from billing.records.letters.content import Content


@dataclass(frozen=True)
class Decision:
    """What staff decide as they approve, such as a day or an amount. The base class has nothing."""


D = TypeVar("D", bound=Decision)


class Sender(Enum):
    """Who may send a kind of request, or withdraw it."""

    # Anyone who may manage the customer, also by shared access.
    MANAGER = auto()
    # A manager, but not by sharing. It is for what begins, ends or reprices a contract.
    CUSTOMER = auto()
    SIGNATORY = auto()


class CaseKind(Generic[D]):
    # Stored on each case and part of the form's address, so it never changes.
    name: str
    title: StrOrPromise
    intro: StrOrPromise = ""
    # The label of each answer, by its key in `Case.data`, in the order that letters list them.
    questions: Mapping[str, StrOrPromise]
    services: Collection[str]
    companies_only = False
    sender = Sender.MANAGER
    # Whether approving it changes guarded details. Then both pages take a recent sign-in.
    changes_details = False
    # None where staff answer with an offer, from a page of the kind's own.
    decision: type[D] | None

    def offered_to(self, customer: Customer) -> bool:
        return bool(customer.org_number) or not self.companies_only

    def service_for(self, data: Mapping[str, object]) -> str:
        """The service whose seller handles a request with these answers."""
        return next(iter(self.services))

    def opened(self, case: Case) -> None:
        """Runs in the transaction that makes the case. Raise `Refused` to stop it."""

    def approve(self, case: Case, decision: D, *, now: datetime) -> Content | None:
        """Carry the request out. May return the answer; the customer's language is active."""
        return None

    def dropped(self, case: Case, now: datetime) -> None:
        """Runs when the case is declined or withdrawn. Raise `Refused` if it is too late."""

    def withdrawn(self, case: Case, now: datetime) -> None:
        """Runs when the customer withdraws the case. By default it does as `dropped`."""
        self.dropped(case, now)

    def record(self, case: Case) -> Model | None:
        """The row that staff work on, if it is not the case itself."""
        return None


AnyKind = CaseKind[Any]

_kinds: dict[str, AnyKind] = {}


def register(*kinds: AnyKind) -> None:
    for kind in kinds:
        _kinds[kind.name], KIND_TITLES[kind.name] = kind, kind.title


def kind_of(case: Case) -> AnyKind:
    return _kinds[case.kind]


def all_kinds() -> list[AnyKind]:
    return list(_kinds.values())


def answers_of(case: Case) -> list[tuple[StrOrPromise, str]]:
    """Each question that was answered, with the answer as the customer saw it."""
    questions = kind_of(case).questions
    return [(label, case.shown[key]) for key, label in questions.items() if key in case.shown]
