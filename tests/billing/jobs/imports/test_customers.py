import pytest

from billing.contracts.grid.models import Agreement, GridContract
from billing.jobs.imports.problems import FileRefused
from billing.records.customers.models import Customer
from billing.records.customers.queries import customers_by_national_id
from tariffs.core.models import AuditEntry
from tests.support.world import billed, customer, customer_row, day, load, meter_id, site, table

pytestmark = pytest.mark.usefixtures("installed")


def test_loading_again_changes_nothing():
    rows = table(
        customer_row(1, national_id="30108299939", norgespris_from="2026-02-01"),
        customer_row(2, use="housing_company", dwellings=4, end_date="2026-06-30"),
    )
    assert load(rows).counts == {"new": 2}
    audited = AuditEntry.objects.count()
    assert load(rows).counts == {"same": 2}
    assert AuditEntry.objects.count() == audited
    assert Agreement.objects.get().last_date == day("2026-12-31")
    assert customers_by_national_id("30108299939").get().number == "1001"


def test_an_empty_cell_keeps_what_is_stored():
    site(email="a@example.com", end_date="2026-06-30")
    contract = site(email="", end_date="", name="Nytt Navn")
    assert (contract.customer.email, contract.customer.name) == ("a@example.com", "Nytt Navn")
    assert contract.stop_date == day("2026-07-01")


def test_a_move_is_an_end_date_and_a_new_row_in_any_order():
    site()
    load(
        table(
            customer_row(2, meter_id=meter_id(1), start_date="2026-04-01"),
            customer_row(1, end_date="2026-03-31"),
        )
    )
    assert GridContract.objects.count() == 2


def test_norwegian_headings_and_what_excel_does_to_zeros():
    load(
        "Kundeliste 2026;;\n\nKundenr;Navn;Adresse;Postnr;Poststed;Målepunkt-ID;Kommunenr;"
        "Prisområde;Bruk;Startdato;Fødselsnummer;Merknad\n"
        f"7;Åse Ærlig;Vei 1;150;Oslo;{meter_id(1)};301;no1;Hytte;01.02.2026;1019010046;x\n".encode(
            "cp1252"
        )
    )
    found, contract = customer("7"), GridContract.objects.get()
    assert (found.name, found.postcode, found.reveal_national_id()) == (
        "Åse Ærlig",
        "0150",
        "01019010046",
    )
    assert (contract.point.municipality, contract.use, contract.tariff) == (
        "0301",
        "holiday_home",
        None,
    )
    assert [seller.service for seller in found.sellers.all()] == ["supply"]


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("meter_id", "7,07058E+17", "Format the column as text"),
        ("meter_id", "707057500012345000", "Format the column as text"),
        ("meter_id", "707057500012345672", "check digit"),
        ("name", " ", "It is empty"),
        ("municipality", "5401", "since 2024"),
        ("price_area", "SE3", "is not one of"),
        ("tariff", "nope", "Load its file first"),
        ("start_date", "31.02.2026", "is not a date"),
        ("start_date", "01/02/2026", "more than one way"),
        ("end_date", "2025-12-31", "before the first"),
        ("national_id", "30108299938", "not a valid national identity number"),
        ("org_number", "000000000", "not a valid organisation number"),
        ("bank_account", "00000000000", "not a valid account number"),
        ("norgespris_from", "2025-09-30", "No Norgespris period"),
        ("annual_kwh", "20,000", "digits only"),
    ],
)
def test_a_bad_cell_is_named_and_nothing_is_loaded(column, value, cause):
    with pytest.raises(
        FileRefused, match=f"kunder.csv, line 3, column {column}: .*{cause}"
    ) as refusal:
        load(table(customer_row(1), customer_row(2, **{column: value})), "kunder.csv")
    assert "30108299938" not in str(refusal.value)
    assert not Customer.objects.exists()


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ({"meter_id": meter_id(1), "start_date": "2026-03-01"}, "Give the first an end_date"),
        ({"customer_number": "1001"}, "column name: Line 2 says something else"),
        ({"use": "business", "norgespris_from": "2026-01-01"}, "only for private use"),
        ({"norgespris_form": "2026-01-01"}, "Is “norgespris_from” meant"),
    ],
)
def test_rows_that_cannot_both_be_true_are_refused(second, cause):
    with pytest.raises(FileRefused, match=cause):
        load(table(customer_row(1), customer_row(2, **second)))


def test_a_missing_column_is_named():
    row = customer_row()
    del row["price_area"]
    with pytest.raises(FileRefused, match="line 1, column price_area: The column is missing"):
        load(table(row))


def test_a_file_does_not_reprice_billed_months_by_changing_the_tariff():
    billed(site(), "2026-01")
    with pytest.raises(FileRefused, match="billed on another tariff"):
        site(tariff="viermie-2026")


@pytest.mark.parametrize(
    "typed", ["1 001", "1\u00a0001,00", "1001.0", "'1001", "\uff11\uff10\uff10\uff11"]
)
def test_a_formatted_customer_number_is_the_same_customer(typed):
    site()
    assert load(table(customer_row(1, customer_number=typed))).counts == {"same": 1}


@pytest.mark.parametrize("typed", ["1.001", "1,001", "1.001E+03", "1E+03"])
def test_a_customer_number_that_a_spreadsheet_may_have_changed_is_refused(typed):
    with pytest.raises(FileRefused, match="Format the column as text"):
        load(table(customer_row(1, customer_number=typed)))
