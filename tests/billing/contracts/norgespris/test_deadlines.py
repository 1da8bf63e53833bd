"""Each row of the deadline table, at 23:59 and at 00:00 Oslo time."""

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.grid.models import Agreement
from billing.contracts.norgespris import notices, operations, paper
from tariffs.errors import Refused
from tariffs.schemes.models import NorgesprisPeriod
from tests.billing.contracts.norgespris.steps import (
    cancel,
    change_price,
    evidence,
    open_2027,
    order,
    standing,
)
from tests.support.world import (
    NATIONAL_ID,
    ORG_NUMBER,
    amounts,
    at,
    billed,
    day,
    letter_texts,
    site,
)

pytestmark = pytest.mark.usefixtures("installed")


@pytest.fixture
def freeze(clock):
    return lambda text: clock.move_to(at(text).timestamp(), tick=False)


@pytest.mark.parametrize(
    ("ordered", "start", "last_day", "end"),
    [
        ("2026-03-03 23:59", "2026-03-03", "2026-03-17", "2026-12-31"),
        ("2026-03-04 00:00", "2026-03-04", "2026-03-18", "2026-12-31"),
        ("2026-03-15 00:00", "2026-03-15", "2026-03-29", "2026-12-31"),
        # In advance, and across the new year.
        ("2025-09-30 23:59", "2025-10-01", "2025-10-15", "2026-12-31"),
        ("2025-10-01 00:00", "2025-10-01", "2025-10-15", "2026-12-31"),
        ("2026-12-31 23:59", "2027-01-01", "2027-01-15", "2027-12-31"),
        ("2027-01-01 00:00", "2027-01-01", "2027-01-15", "2027-12-31"),
        # The January rule, which began in 2027.
        ("2027-01-14 23:59", "2027-01-01", "2027-01-28", "2027-12-31"),
        ("2027-01-15 00:00", "2027-01-15", "2027-01-29", "2027-12-31"),
        ("2026-01-14 23:59", "2026-01-14", "2026-01-28", "2026-12-31"),
    ],
)
def test_a_digital_order(freeze, ordered, start, last_day, end):
    if end > "2027":
        open_2027()
    contract = site(start_date="2025-01-01")
    freeze(ordered)
    agreement = order(contract)
    assert (str(agreement.start_date), str(agreement.last_date)) == (start, end)
    freeze(f"{day(last_day) + (day('2026-01-02') - day('2026-01-01'))} 00:00")
    with pytest.raises(Refused, match="last day to cancel was"):
        cancel(agreement, contract)
    freeze(f"{last_day} 23:59")
    assert cancel(agreement, contract).cancelled


def register(contract, postmark, received, number=NATIONAL_ID):
    details = {"next_period": False, "name": "Kari", "phone": "00000000", "email": ""}
    return paper.register_order(
        point=contract.point, number=number, evidence=evidence(postmark, received), **details
    )


@pytest.mark.parametrize("registered", ["2026-03-09 23:59", "2026-03-10 00:00"])
@pytest.mark.parametrize(
    ("postmark", "start", "last_day"),
    [("2026-03-03", "2026-03-03", "2026-03-17"), (None, "2026-03-09", "2026-03-23")],
)
def test_a_paper_order_counts_by_postmark_else_by_receipt(
    freeze, registered, postmark, start, last_day
):
    freeze(registered)
    register(site(), postmark, "2026-03-09")
    agreement = Agreement.objects.get()
    assert (str(agreement.start_date), str(agreement.order.cancel_until)) == (start, last_day)


def test_a_paper_cancellation_counts_by_postmark_and_mends_the_invoice():
    contract = site()
    register(contract, "2026-01-20", "2026-01-22")
    assert amounts(billed(contract, "2026-01"))["norgespris"] == "-432.00"
    sender = {"point": contract.point, "number": NATIONAL_ID}
    _letter, refusal = paper.register_cancellation(
        evidence=evidence("2026-02-04", "2026-02-10"), **sender
    )
    assert "last day to cancel was 3\xa0Feb" in refusal
    assert "RME" in letter_texts(contract.customer)[-1]
    paper.register_cancellation(evidence=evidence("2026-02-03", "2026-02-10"), **sender)
    # 576 kWh move from 0.75 to 0.25875 a kWh.
    assert amounts(billed(contract, "2026-02"), corrections=True) == {
        "norgespris": "432.00",
        "stromstotte": "-149.04",
    }
    assert amounts(billed(contract, "2026-03"), corrections=True) == {}


def test_a_late_paper_order_is_corrected_on_the_next_invoice():
    contract = site()
    billed(contract, "2026-01")
    register(contract, "2026-01-11", "2026-02-10")
    assert amounts(billed(contract, "2026-02"), corrections=True) == {
        "norgespris": "-756.00",
        "stromstotte": "260.82",
    }


def test_a_form_from_someone_else_is_refused():
    with pytest.raises(Refused, match="registered grid customer"):
        register(site(national_id="30108299939"), None, "2026-03-09")


def test_a_price_change_is_told_once_and_gives_a_new_right_to_cancel(freeze):
    contract = site(norgespris_from="2026-01-01")
    change_price("2026-07-11", 50)
    assert [notices.send_due(at("2026-06-20")) for _ in range(2)] == [1, 0]
    assert "62,5 øre/kWh" in letter_texts(contract.customer)[0]
    assert "25.07.2026" in letter_texts(contract.customer)[0]
    agreement = Agreement.objects.get()
    freeze("2026-07-26 00:00")
    with pytest.raises(Refused):
        cancel(agreement, contract)
    freeze("2026-07-25 23:59")
    ended = cancel(agreement, contract)
    assert (ended.cancelled, ended.last_date) == (False, day("2026-07-10"))
    assert order(contract).start_date == day("2026-07-25")
    lines = billed(contract, "2026-07").lines.filter(vat_percent=None)
    # Ten days at 40 øre, fourteen of strømstøtte, and seven at 50 øre.
    assert [str(line.amount) for line in lines] == ["-360.00", "-173.88", "-210.00"]


def test_nothing_renews_itself_and_the_reminder_waits_for_the_next_price(freeze):
    contract, renewing = site(norgespris_from="2026-01-01"), site(2, norgespris_from="2026-01-01")
    open_2027(priced=False)
    freeze("2026-12-01 12:00")
    assert (standing(contract).orderables, notices.send_due(at("2026-12-01"))) == ([], 0)
    open_2027()
    order(renewing)
    assert notices.send_due(at("2026-12-02")) == 1
    assert "56,25 øre" in letter_texts(contract.customer)[0]
    freeze("2026-12-31 23:59")
    assert standing(contract).agreements
    freeze("2027-01-01 00:00")
    assert standing(contract).agreements == []


def test_a_new_occupant_inherits_the_binding_is_told_and_cannot_undo_it(freeze):
    first = site()
    freeze("2026-03-03 12:00")
    agreement = order(first)
    newcomer = site(2, tariff="").customer
    second = grid.move_in(first, customer=newcomer, start_date=day("2026-03-10"), use="household")
    freeze("2026-03-11 12:00")
    notices.send_due(at("2026-03-11"))
    assert "bundet til og med 31.12.2026" in letter_texts(newcomer)[0]
    for contract in (second, type(first).objects.get(pk=first.pk)):
        with pytest.raises(Refused):
            cancel(agreement, contract)


def test_the_january_rule_does_not_reach_an_earlier_occupants_days(freeze):
    open_2027()
    freeze("2027-01-10 12:00")
    assert order(site(start_date="2027-01-05")).start_date == day("2027-01-05")


def test_ending_the_period_early_ends_every_agreement():
    contract = site(norgespris_from="2026-01-01")
    operations.end_period(
        NorgesprisPeriod.objects.get(), stop_date=day("2026-07-11"), now=at("2026-06-20")
    )
    assert "10.07.2026" in letter_texts(contract.customer)[0]
    assert amounts(billed(contract, "2026-07"))["norgespris"] == "-360.00"


FARM = {"use": "farm_grid", "dwellings": 1}


@pytest.mark.parametrize(
    ("columns", "report", "reason"),
    [
        ({"use": "business"}, {}, "only for homes"),
        ({"tariff": ""}, {}, "another company's grid"),
        ({"start_date": "2026-08-01"}, {}, "registered grid customer"),
        ({"use": "housing_company", "org_number": ORG_NUMBER}, {}, "Report the number of homes"),
        (FARM, {}, "each address"),
        (FARM, {"addresses": "Garden 1", "fuse_amperes": 201}, "more than 200 A"),
        (FARM, {"addresses": "Garden 1", "fuse_amperes": 200}, ""),
    ],
)
def test_whoever_cannot_order_is_told_why(columns, report, reason):
    contract = site(**columns)
    if report:
        contract.homes_reports.update(**report)
    found = standing(contract)
    assert reason in found.obstacle
    assert bool(found.orderables) == (reason == "")
