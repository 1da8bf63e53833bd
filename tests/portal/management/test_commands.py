import json

import pytest

from billing.invoicing.models import Invoice
from billing.records.customers.models import Customer
from tests.support.world import (
    amounts,
    bill,
    command,
    customer_row,
    load_path,
    meter_id,
    site,
    spot,
    table,
    use,
)

pytestmark = pytest.mark.usefixtures("installed")


def test_bill_lists_the_month_as_json_and_says_when_some_are_held():
    use(site(norgespris_from="2026-01-01"), "2026-01", 2)
    site(2)
    spot("2026-01", 1)
    status, out, _ = command("bill", "2026-01", "--date", "2026-02-05", "--json", "--dry-run")
    dry = json.loads(out)
    assert (status, dry["invoices"][0]["number"], dry["invoices"][0]["kid"]) == (3, None, None)
    assert not Invoice.objects.exists()
    for _attempt in range(2):
        status, out, _ = command("bill", "2026-01", "--date", "2026-02-05", "--json")
        result = json.loads(out)
        (invoice,) = result["invoices"]
        assert invoice == dry["invoices"][0] | {"number": 1, "kid": "10000000017"}
        assert (status, result["held"]) == (3, dry["held"])
    assert invoice["lines"][0] == {
        "code": "energy",
        "text": "Energiledd dag",
        "quantity": "992.000",
        "unit": "kWh",
        "unit_price": "0.141",
        "amount": "139.87",
        "vat_percent": "25",
    }
    assert (invoice["lines"][-1]["vat_percent"], invoice["total"]) == (None, "-353.47")
    assert result["held"][0]["meter_id"] == meter_id(2)


def test_a_dry_load_lets_files_build_on_each_other_and_keeps_nothing(tmp_path):
    (tmp_path / "a").write_text(table(customer_row()))
    (tmp_path / "b").write_text(f"meter_id,start,kwh\n{meter_id(1)},2026-01-01T00:00,1\n")
    status, out, _ = command("load", tmp_path / "a", tmp_path / "b", "--dry-run")
    assert (status, out.count("1 new"), Customer.objects.count()) == (0, 2, 0)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot be read"),
        (b"", "is empty"),
        (b"%PDF-1.7", "no known"),
        (bytes(range(256)), "no known"),
    ],
)
def test_a_file_that_is_no_use_is_refused_plainly(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "x.csv").write_bytes(content)
    status, out, err = command("load", tmp_path / "x.csv")
    assert (status, out) == (1, "")
    assert err.startswith("x.csv")
    assert cause in err


def test_the_other_real_months_match_the_plain_version(samples):
    import csv
    from datetime import datetime
    from decimal import Decimal

    from tariffs.grid.models import Tariff
    from tariffs.grid.queries import versions_in
    from tariffs.periods import Month
    from tests.tariffs import plain

    bergen = samples / "bergen"
    load_path(samples / "grid-tariffs" / "bkk.yml")
    for name in ("customers.csv", "prices-NO5.csv", "other-months.csv"):
        load_path(bergen / name)

    def column(name, key, month, scale):
        rows = csv.DictReader((bergen / name).read_text().splitlines())
        return [
            int(Decimal(r[key]) * scale)
            for r in rows
            if datetime.fromisoformat(r["start"]).month == month
        ]

    for number in (2, 3, 5, 6, 7):
        month = Month(2026, number)
        wh = column("other-months.csv", "kwh", number, 1000)
        quarters = [
            p for p in column("prices-NO5.csv", "nok_per_mwh", number, 100) for _ in range(4)
        ]
        (prices,) = versions_in(month, [Tariff.objects.get(code="bkk").pk]).values()
        expected = plain.grid_rent(
            *month, wh, dict.fromkeys(range(1, month.days.length + 1), prices)
        )
        expected |= plain.schemes(wh, quarters, [("norgespris", "0.4", 1, 5_000_000)] * len(wh), 25)
        found = amounts(bill(str(month))[0])
        assert {code: Decimal(found[code]) for code in expected} == expected
