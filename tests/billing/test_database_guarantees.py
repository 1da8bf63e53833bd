"""Each guarantee, attacked in plain SQL."""

import pytest
from django.db import IntegrityError, connection, transaction

from billing.invoicing import documents
from billing.records.metering.models import EarlierValues
from tariffs.core.audit import acting_as
from tariffs.core.models import AuditEntry
from tests.support.world import billed, faults, pay, site, use

NU100 = "tariff_id = (SELECT id FROM grid_tariffs_tariff WHERE code = 'fore-nu100')"


def execute(sql):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)
        connection.check_constraints()


def copy_of(table, where="true", **changes):
    """SQL that inserts a table's first row again, with some columns changed."""
    pairs = {"id": "id + 100000"} | changes
    patch = ", ".join(f"'{column}', {value}" for column, value in pairs.items())
    return (
        f"INSERT INTO {table} SELECT (jsonb_populate_record(old, jsonb_build_object({patch}))).* "
        f"FROM (SELECT * FROM {table} WHERE {where} ORDER BY id LIMIT 1) AS first, "
        f"LATERAL (SELECT first::{table} AS old) AS typed"
    ).replace(f"first::{table}", f"ROW(first.*)::{table}")


@pytest.fixture
def books(installed):
    contract = site(norgespris_from="2026-01-01")
    january = billed(contract, "2026-01", 2, "0.40")
    billed(contract, "2026-02", 2, 3)
    pay(january, "10")
    documents.pdf_of(january)
    connection.check_constraints()
    return january


ATTACKS = {
    "permanent": [
        "UPDATE invoicing_invoice SET total = 0",
        "DELETE FROM invoicing_invoice",
        "UPDATE invoicing_invoiceline SET text = ''",
        "DELETE FROM invoicing_invoiceline",
        "TRUNCATE invoicing_invoiceline",
        "UPDATE ledger_posting SET amount = -amount",
        "DELETE FROM ledger_posting",
        "TRUNCATE ledger_posting",
        "UPDATE ledger_entry SET date = date + 1",
        "DELETE FROM ledger_allocation",
        "DELETE FROM invoicing_claim",
        "UPDATE invoicing_document SET sha256 = ''",
        "UPDATE payments_payment SET amount = 1",
        "DELETE FROM core_auditentry",
        "DELETE FROM core_priceuse",
        "UPDATE market_spotday SET quarters = '{1}'",
    ],
    "No line can be added": [copy_of("invoicing_invoiceline", position=99, amount=0)],
    "must add up": [
        copy_of("ledger_entry")
        + ";"
        + copy_of("invoicing_invoice", number=3, kid="'1'", entry_id="entry_id + 100000")
    ],
    "no gap": [
        copy_of("ledger_entry")
        + ";"
        + copy_of(
            "invoicing_invoice",
            number=4,
            kid="'1'",
            entry_id="entry_id + 100000",
            line_count=0,
            total=0,
            vat=0,
        )
    ],
    "month_billed_once": [copy_of("invoicing_claim")],
    "charge_billed_once": [
        copy_of("invoicing_claim", month="null", key="'x'")
        + ";"
        + copy_of("invoicing_claim", id="id + 200000", month="null", key="'x'")
    ],
    "Only a credit note": ["UPDATE invoicing_claim SET released = true"],
    "must balance": [copy_of("ledger_posting", amount=1)],
    "Only an allocation": ["UPDATE ledger_item SET remaining = 0"],
    "item_not_overallocated": [copy_of("ledger_allocation")],
    "never set against earlier grid rent": [
        copy_of(
            "ledger_allocation", credit_id="(SELECT id FROM ledger_item WHERE kind = 'norgespris')"
        )
    ],
    "exclusion constraint": [
        copy_of("grid_gridcontract", start_date="'2026-06-01'"),
        copy_of("grid_agreement", start_date="'2026-06-01'"),
        copy_of("levies_publicrate"),
        copy_of("schemes_supportrate"),
        copy_of("schemes_norgesprisprice"),
        copy_of("grid_tariffs_tariffversion", for_businesses="false"),
    ],
    "frozen": [
        f"UPDATE grid_tariffs_tariffversion SET energy_ore = 1 WHERE {NU100}",
        f"UPDATE grid_tariffs_tariffversion SET stop_date = '2026-02-28' WHERE {NU100}",
        f"DELETE FROM grid_tariffs_tariffversion WHERE {NU100}",
        "UPDATE grid_tariffs_capacitystep SET yearly_price = 1",
        "DELETE FROM grid_tariffs_energyrule",
        copy_of("grid_tariffs_capacitystep", threshold=3),
        "UPDATE levies_publicrate SET value = 1 WHERE kind = 'vat'",
        "UPDATE schemes_norgesprisprice SET price_ore = 45",
    ],
    "Meter values are kept": ["DELETE FROM metering_metermonth"],
}


@pytest.mark.parametrize("refusal", ATTACKS)
def test_postgresql_refuses(books, refusal):
    for sql in ATTACKS[refusal]:
        with pytest.raises(IntegrityError, match=refusal):
            execute(sql)


@pytest.mark.parametrize(
    "sql",
    [
        f"UPDATE grid_tariffs_tariffversion SET stop_date = '2026-03-01' WHERE {NU100}",
        f"UPDATE grid_tariffs_tariffversion SET superseded = true WHERE {NU100};"
        + copy_of("grid_tariffs_tariffversion", NU100, superseded="false"),
        f"UPDATE grid_tariffs_tariffversion SET energy_ore = 1 WHERE NOT {NU100}",
        copy_of("grid_agreement", cancelled="true"),
    ],
)
def test_what_is_allowed_goes_through_and_is_audited(books, sql):
    with acting_as("frida"):
        execute(sql)
    assert AuditEntry.objects.filter(actor="frida").exists()


def test_an_audit_row_holds_the_change_but_no_identity_number(installed):
    site(national_id="30108299939")
    site(national_id="30108299939", end_date="2026-05-31")
    entry = AuditEntry.objects.filter(table_name="grid_gridcontract").latest("pk")
    assert entry.differences() == [("stop_date", None, "2026-06-01")]
    with connection.cursor() as cursor:
        for table in ("core_auditentry", "customers_customer"):
            cursor.execute(f"SELECT count(*) FROM {table} t WHERE t::text LIKE '%30108299939%'")
            assert cursor.fetchone() == (0,)


def test_earlier_meter_values_are_kept_on_change(installed):
    contract = site()
    use(contract, "2026-01", 2, skip=[0])
    use(contract, "2026-01", 2)
    assert not EarlierValues.objects.exists()
    use(contract, "2026-01", 3)
    assert EarlierValues.objects.get().total_wh == 1_488_000


@pytest.mark.parametrize(
    ("table", "damage", "finding"),
    [
        ("invoicing_invoice", "SET number = 7 WHERE number = 2", "numbered 1 to 7"),
        ("invoicing_invoiceline", "SET amount = amount + 1", "do not add up"),
        ("ledger_posting", "SET amount = amount + 1", "out of balance"),
        ("ledger_posting", "SET account = 2761 WHERE account = 2760", "other amounts"),
        ("ledger_item", "SET remaining = 0", "differs from its allocations"),
        ("invoicing_document", "SET sha256 = 'x'", "has been changed"),
        ("invoicing_document", "SET path = 'gone.pdf'", "cannot be read"),
    ],
)
def test_verify_finds_damage_done_past_the_guards(books, table, damage, finding):
    assert faults() == []
    execute(f"ALTER TABLE {table} DISABLE TRIGGER USER; UPDATE {table} {damage}")
    assert finding in " ".join(faults())
