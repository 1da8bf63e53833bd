"""Limits that a form shows as a field error hold for every other caller too."""

from decimal import Decimal

import pytest
from django.utils import timezone

from billing.contracts.grid import operations as grid
from billing.contracts.grid_services.case_kinds import permissions
from billing.contracts.norgespris.models import Channel
from billing.contracts.norgespris.operations import Evidence
from billing.money.dunning.case_kinds import Objection
from billing.records.cases.operations import Submission, open_case
from tariffs.errors import Refused
from tests.billing.money.debt_steps import home
from tests.support.world import billed, day

pytestmark = pytest.mark.usefixtures("installed")


def send(kind, customer, **data):
    return open_case(kind, customer, Submission(data, {}), user=None, now=timezone.now())


def test_a_dispute_is_at_most_the_invoices_total():
    january = billed(home(), "2026-01")
    with pytest.raises(Refused, match=r"At most 377\.51"):
        send(Objection(), january.customer, invoice=january.pk, amount="377.52")
    assert send(Objection(), january.customer, invoice=january.pk, amount="377.51").is_open


def test_the_limits_on_equipment_and_chargers():
    contract = home()
    with pytest.raises(Refused, match="needs no permission"):
        send(permissions.Equipment(), contract.customer, contract=contract.pk, kw="4")
    with pytest.raises(Refused, match="above 20 A"):
        send(permissions.Charger(), contract.customer, contract=contract.pk, phases=1, amperes=21)
    assert not contract.customer.cases.exists()


def test_the_limits_on_a_report_of_homes():
    contract = home(use="farm_grid")
    stated = {"dwellings": 2, "holiday_homes": 0, "other_use_percent": Decimal(0)}
    stated |= {"on": day("2026-08-10")}
    with pytest.raises(Refused, match="Contact us about days before"):
        grid.report_homes(contract, start_date=day("2026-02-09"), **stated)
    with pytest.raises(Refused, match="one address for each"):
        grid.report_homes(contract, start_date=day("2026-02-10"), addresses="Tunet 1", **stated)


def test_a_postmark_is_not_after_the_day_received():
    dates = {"received_date": day("2026-03-03"), "postmark_date": day("2026-03-04")}
    with pytest.raises(Refused, match="after the day received"):
        Evidence(Channel.PAPER, timezone.now(), None, "signature", **dates)
