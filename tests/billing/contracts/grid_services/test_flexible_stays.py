"""Flexible load belongs to one customer's stay."""

import pytest

from billing.contracts.grid.checks import stay_faults
from billing.contracts.grid_services import disconnections, flexible
from billing.contracts.grid_services.models import Sms
from tariffs.errors import Refused
from tests.billing.contracts.grid.steps import (
    NT3A,
    NT3AR,
    TODAY,
    closed,
    latest,
    leave,
    with_agreement,
)
from tests.billing.contracts.grid_services.steps import ask
from tests.support.world import at, billed, day, use

pytestmark = pytest.mark.usefixtures("installed")


def test_flexible_load_ends_with_the_stay_and_comes_back_with_it():
    contract, agreement = with_agreement()
    off = disconnections.disconnect(agreement, at=at("2026-01-31 22:00"))
    leave(contract, "2026-02-01")
    disconnections.reconnect(off, at=at("2026-02-01 03:00"))
    use(contract, "2026-01", 10)
    use(contract, "2026-02", 10)
    off.refresh_from_db()
    assert (Sms.objects.count(), disconnections.used_wh(off, at("2026-02-05"))) == (1, 20_000)
    with pytest.raises(Refused, match="does not apply"):
        disconnections.disconnect(agreement, at=at("2026-02-10 08:00"))
    leave(contract, "2026-03-01")
    disconnections.disconnect(agreement, at=at("2026-02-10 08:00"))
    assert str(billed(contract, "2026-02", kwh=10).total) == "2534.34"


def test_a_reopening_keeps_the_agreement_until_that_is_ended():
    contract, agreement = with_agreement()
    closed(contract, reopened="2026-05-01")
    disconnections.disconnect(agreement, at=at("2026-05-10 08:00"))
    assert ask(contract.customer, "power_back").is_open

    def tariff():
        return latest(contract).tariff_on(TODAY).code

    assert tariff() == NT3AR
    flexible.end(agreement, stop_date=day("2026-03-01"))
    assert tariff() == NT3A
    flexible.end(agreement, stop_date=day("2026-07-01"))
    assert (tariff(), latest(contract).tariff_on(day("2026-07-01")).code) == (NT3AR, NT3A)
    assert list(stay_faults()) == []


def test_an_agreement_that_is_ended_after_the_stay_does_not_come_back_with_it():
    contract, agreement = with_agreement()
    leave(contract, "2026-01-16")
    flexible.end(agreement, stop_date=day("2026-02-01"))
    leave(contract, "2026-03-01")
    assert str(billed(contract, "2026-02", kwh=10).total) == "3769.01"


def test_a_moved_end_keeps_the_day_that_power_was_asked_back():
    contract, agreement = with_agreement()
    off = disconnections.disconnect(agreement, at=at("2026-03-09 08:00"))
    disconnections.give_power_back(off, asked_at=at("2026-03-10 08:00"), now=at("2026-03-13 08:00"))
    flexible.end(agreement, stop_date=day("2026-02-01"))
    flexible.end(agreement, stop_date=day("2026-07-01"))
    days = (day("2026-03-09"), day("2026-03-10"))
    assert [latest(contract).tariff_on(on).code for on in days] == [NT3AR, NT3A]
