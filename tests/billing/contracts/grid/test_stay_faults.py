"""What `verify` finds when a stay and what hangs on it disagree."""

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.grid.checks import stay_faults
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services.models import FlexibleAgreement
from billing.contracts.norgespris import notices
from tariffs.grid.models import Tariff
from tests.billing.contracts.grid.steps import (
    NT3AR,
    TODAY,
    another_customer,
    closed,
    edit,
    leave,
    with_agreement,
)
from tests.support.world import at, billed, business, day, meter_id, site

pytestmark = pytest.mark.usefixtures("installed")


@pytest.mark.parametrize("road", ["tool", "file", "form"])
def test_nt3ar_is_not_inherited(road):
    contract, _agreement = with_agreement()
    buyer = another_customer()
    leave(contract, "2026-02-01")
    if road == "tool":
        grid.move_in(contract, customer=buyer, start_date=day("2026-02-01"), use="business")
    elif road == "file":
        for _again in range(2):
            business(2, meter_id=meter_id(1), start_date="2026-02-01", tariff=NT3AR)
    else:
        tariff = Tariff.objects.get(code=NT3AR).pk
        keys = {"customer": buyer.pk, "point": contract.point_id, "tariff": tariff}
        assert "earlier customer's" in edit(None, use="business", start_date="1.2.2026", **keys)
    assert str(billed(contract, "2026-02", kwh=10).total) == "3769.01"
    assert list(stay_faults()) == []


def test_a_reopening_does_not_inherit_its_own_norgespris():
    contract = site(norgespris_from="2026-01-01")
    closed(contract, reopened="2026-06-01")
    assert notices.send_due(at("2026-06-15")) == 0


def _inherit(contract, agreement):
    new = grid.move_in(contract, customer=another_customer(), start_date=TODAY, use="business")
    GridContract.objects.filter(pk=new.pk).update(tariff=agreement.tariff)


def _reopen_unseen(contract, agreement):
    closed(contract)
    GridContract.objects.update(stop_date=None, closed_until=None)


@pytest.mark.parametrize(
    ("plant", "fault"),
    [
        (_inherit, "flexible tariff from 2026-06-15, and no agreement"),
        (lambda c, a: FlexibleAgreement.objects.update(stop_date=TODAY), "and no agreement"),
        (lambda c, a: FlexibleAgreement.objects.update(start_date="2025-12-01"), "before its stay"),
        (lambda c, a: GridContract.objects.update(closed_date=TODAY), "disagree on the day"),
        (_reopen_unseen, "runs on after the site was closed"),
    ],
)
def test_a_planted_fault_is_found(plant, fault):
    contract, agreement = with_agreement()
    business(3, tariff=NT3AR)
    assert list(stay_faults()) == []
    GridContract.objects.exclude(pk=contract.pk).delete()
    plant(contract, agreement)
    (found,) = stay_faults()
    assert fault in found
