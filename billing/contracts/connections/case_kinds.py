"""Requests for work on a site's connection to the grid."""

from datetime import datetime

from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from billing.contracts.connections import operations
from billing.contracts.connections.models import Connection
from billing.contracts.grid.case_kinds import PLACE_QUESTIONS
from billing.records.cases.kinds import CaseKind, Decision
from billing.records.cases.models import Case
from billing.records.customers.roles import Service
from tariffs.periods import oslo_date


class NewConnection(CaseKind[Decision]):
    name = "connection"
    title = _("Apply for a new or stronger connection")
    intro = _("We answer with an offer that shows the cost. Nothing binds you until you accept it.")
    questions = {**PLACE_QUESTIONS, "work": _("Work"), "kw": _("Ordered kW")}
    services = (Service.GRID,)
    decision = None

    def opened(self, case: Case) -> None:
        Connection.objects.create(case=case, **{key: case.data[key] for key in self.questions})

    def dropped(self, case: Case, now: datetime) -> None:
        operations.drop(case.connection, on=oslo_date(now))

    def withdrawn(self, case: Case, now: datetime) -> None:
        operations.withdraw(case.connection, on=oslo_date(now))

    def record(self, case: Case) -> Model:
        return case.connection
