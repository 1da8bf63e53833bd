import csv
from decimal import Decimal
from io import BytesIO

import openpyxl
import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.grid.models import RmeDecision
from billing.contracts.norgespris import report
from billing.invoicing import corrections, drafting
from billing.invoicing.explanations import explain
from billing.invoicing.models import LateCorrection
from billing.invoicing.queries import as_json
from billing.output.spreadsheets import as_csv, as_xlsx
from tariffs.core.operations import supersede
from tariffs.levies.models import PublicRate
from tariffs.periods import Month
from tests.support.world import amounts, bill, billed, day, faults, pay, site, spot, use

pytestmark = pytest.mark.usefixtures("installed")

# From 2 to 3 kWh an hour in January.
MORE = {"energy": "90.02", "electricity_tax": "53.05", "enova": "7.44"}


@pytest.fixture
def contract(installed):
    contract = site(norgespris_from="2026-01-01")
    billed(contract, "2026-01")
    yield contract
    assert faults() == []


def corrected(contract, month, **options):
    return amounts(billed(contract, month, **options), corrections=True)


def test_changed_values_are_corrected_once_and_their_vat_joins_the_invoices(contract):
    use(contract, "2026-01", 3)
    assert bill("2026-01") == []
    february = billed(contract, "2026-02")
    assert amounts(february, corrections=True) == MORE | {"norgespris": "-558.00"}
    # 25 % of February's 580.90 and January's 150.51.
    assert february.vat == Decimal("182.85")
    assert as_json(february, february.lines.all())["lines"][-1]["corrects"] == "2026-01"
    assert corrected(contract, "2026-03") == {}
    use(contract, "2026-01", 2)
    assert corrected(contract, "2026-04")["norgespris"] == "558.00"


def test_changed_prices_and_superseded_rates_are_corrected(contract):
    spot("2026-01", "1.10")
    copy = supersede(PublicRate.objects.get(kind="electricity_tax", start_date="2026-01-01"))
    copy.value = 8
    copy.save()
    assert corrected(contract, "2026-02") == {"electricity_tax": "12.95", "norgespris": "-186.00"}


def test_a_fact_that_changes_from_a_date_does_not_reach_back(contract):
    grid.change_facts(contract, {"municipality": "5601"}, start_date=day("2026-02-01"))
    spot("2026-01", "1.10")
    assert corrected(contract, "2026-02") == {"norgespris": "-186.00"}


def test_a_customer_who_has_left_gets_a_final_invoice(contract):
    grid.move_out(contract, stop_date=day("2026-01-11"))
    (final,) = bill("2026-02")
    assert amounts(final) == {}
    # 21 of 31 days go back.
    assert amounts(final, corrections=True)["capacity"] == "-209.32"
    assert amounts(final, corrections=True)["norgespris"] == "756.00"
    assert bill("2026-03") == []


@pytest.mark.parametrize(("on", "in_time"), [("2026-08-19", True), ("2026-08-20", False)])
def test_norgespris_is_corrected_for_six_months_and_then_goes_to_staff(contract, on, in_time):
    use(contract, "2026-01", 3)
    assert corrected(contract, "2026-07", on=on) == MORE | (
        {"norgespris": "-558.00"} if in_time else {}
    )
    assert LateCorrection.objects.count() == (not in_time)


@pytest.mark.parametrize(("approve", "expected"), [(True, {"norgespris": "-558.00"}), (False, {})])
def test_staff_decide_a_late_correction(contract, approve, expected):
    use(contract, "2026-01", 3)
    billed(contract, "2026-08")
    corrections.decide(LateCorrection.objects.get(), approve=approve)
    assert corrected(contract, "2026-09") == expected
    assert not LateCorrection.objects.filter(state="open").exists()


def test_the_six_months_run_from_when_the_customer_paid():
    contract = site(norgespris_from="2026-01-01")
    pay(billed(contract, "2026-01", 2, "0.30"), on="2026-05-01")
    spot("2026-01", "0.20")
    assert corrected(contract, "2026-09") == {"norgespris": "186.00"}


@pytest.mark.parametrize(("on", "expected"), [("2025-05-05", {"energy"}), ("2025-05-06", set())])
def test_other_lines_are_corrected_for_three_years(on, expected):
    contract = site(use="holiday_home", start_date="2022-04-01")
    billed(contract, "2022-04")
    use(contract, "2022-04", 3)
    assert set(corrected(contract, "2025-04", on=on)) & {"energy"} == expected


def test_crediting_the_invoice_that_carried_a_correction_carries_it_again(contract):
    use(contract, "2026-01", 3)
    february = billed(contract, "2026-02")
    assert (
        drafting.credit_and_reissue(february, reason="x", on=day("2026-03-09")).total
        == february.total
    )


def test_reissuing_a_corrected_month_does_not_bill_the_correction_twice(contract):
    use(contract, "2026-01", 3)
    billed(contract, "2026-02")
    january = contract.customer.invoices.earliest("pk")
    new = drafting.credit_and_reissue(january, reason="x", on=day("2026-03-09"))
    assert (amounts(new)["norgespris"], amounts(new, corrections=True)["norgespris"]) == (
        "-1674.00",
        "558.00",
    )
    assert next(report.rows(Month(2026, 1)))[6:8] == [2232, 1674]


@pytest.mark.parametrize(("repay", "expected"), [(True, {"norgespris": "1116.00"}), (False, {})])
def test_an_rme_decision_stops_credits_or_takes_them_back_however_old(contract, repay, expected):
    RmeDecision.objects.create(point=contract.point, start_date=day("2026-01-01"), repay=repay)
    invoice = billed(contract, "2026-10")
    assert (amounts(invoice)["norgespris"], amounts(invoice, corrections=True)) == (
        "0.00",
        expected,
    )


def test_every_line_opens_to_a_csv_whose_sum_is_the_line_even_after_changes(contract):
    use(contract, "2026-01", ["9.137", "4.291", "11.003"])
    spot("2026-01", ["0.12345", "2.71828", "-0.0501", "0.9", "1.33"], minutes=15)
    invoice = billed(contract, "2026-02", ["8.111", "7.909"], ["1.23457", "0.3", "0.77"])
    for month in ("2026-01", "2026-02"):
        use(contract, month, 1)
        spot(month, 5)
    total = 0
    for line in invoice.lines.all():
        explanation = explain(invoice, line.position)
        rows = list(csv.reader(explanation.csv().decode("utf-8-sig").splitlines(), delimiter=";"))
        assert (
            sum(Decimal(row[-1].replace(",", ".")) for row in rows[1:]) == explanation.shown.amount
        )
        assert abs(dict(explanation.rest).get("Rounding", 0)) <= Decimal("0.01")
        assert bool(explanation.hours) == (line.code != "capacity")
        if not line.is_correction and explanation.hours:
            assert sum(row.kwh for row in explanation.hours) == line.quantity
        total += explanation.shown.amount
    assert total == invoice.total


def test_the_rme_report_has_a_row_per_metering_point_with_corrections(contract):
    use(contract, "2026-01", 8)
    billed(contract, "2026-02")
    rows = list(report.rows(Month(2026, 1)))
    assert as_csv(report.HEADINGS, rows).decode("utf-8-sig").splitlines()[1] == (
        f'"=""{contract.point.meter_id}""";01.01.2026;31.12.2026;Husholdning;;5952,000;5000,000;3750,00;husholdning'
    )
    sheet = openpyxl.load_workbook(BytesIO(as_xlsx(report.HEADINGS, rows))).active
    assert (sheet["A2"].value, sheet["H2"].value) == (contract.point.meter_id, 3750)
