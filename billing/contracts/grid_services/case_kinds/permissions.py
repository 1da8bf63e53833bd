"""Written permission for heavy equipment and car chargers."""

from datetime import datetime
from decimal import Decimal

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.case_kinds import SiteRequest
from billing.records.cases.kinds import Decision, answers_of
from billing.records.cases.models import Case
from billing.records.letters.content import Content
from tariffs.errors import Refused

# Grid terms, item 2: equipment above this needs written permission.
FREE_UP_TO_KW = 4
# Grid terms, item 7: no single-phase charging above this is accepted.
MOST_SINGLE_PHASE_AMPERES = 20


def check_equipment(kw: Decimal) -> None:
    if kw <= FREE_UP_TO_KW:
        raise Refused(gettext("Equipment of 4 kW or less needs no permission."))


def check_charger(phases: int, amperes: int) -> None:
    if phases == 1 and amperes > MOST_SINGLE_PHASE_AMPERES:
        raise Refused(
            gettext("Single-phase charging above 20 A is not allowed. Use three phases, or less.")
        )


class Permission(SiteRequest[Decision]):
    decision = Decision

    def approve(self, case: Case, decision: Decision, *, now: datetime) -> Content:
        content = Content(gettext("Permission is given")).facts(*answers_of(case))
        return content.say(gettext("You may have this connected. Show this to your electrician."))


class Equipment(Permission):
    name = "equipment"
    title = _("Ask permission for equipment above 4 kW")
    questions = {
        **SiteRequest.questions,
        "equipment": _("The equipment"),
        "kw": _("Rated power, kW"),
    }

    def opened(self, case: Case) -> None:
        check_equipment(Decimal(case.data["kw"]))


class Charger(Permission):
    name = "charger"
    title = _("Ask permission for a car charger")
    questions = {**SiteRequest.questions, "phases": _("Phases"), "amperes": _("Fuse, A")}

    def opened(self, case: Case) -> None:
        check_charger(case.data["phases"], case.data["amperes"])
