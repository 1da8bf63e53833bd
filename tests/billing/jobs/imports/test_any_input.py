"""A table reads the same however it is saved, and no damage to any file gives a traceback."""

import csv
import io
from contextlib import suppress

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.jobs.imports.reading import sheets
from billing.output.spreadsheets import as_csv, as_xlsx
from billing.records import identifiers
from billing.records.metering.models import MeterMonth
from tariffs import parsing
from tariffs.errors import Refused
from tests.billing.contracts.supply.steps import contract_row
from tests.billing.jobs.imports import documents
from tests.billing.money.payments.bank import camt, ocr
from tests.support import world
from tests.support.world import customer_row, load, meter_id, table

DAYS = {
    "area": "NO3",
    "start_date": "2027-01-01",
    "end_date": "2027-01-31",
    "nok_per_mwh": "500.25",
}
TABLES = {
    "customers": [customer_row(2, name="Åse Ærlig, Øvre", postcode="0150")],
    "values": [
        {"meter_id": meter_id(1), "start": f"2026-01-01 0{h}:00", "kwh": "1234.5"} for h in (0, 1)
    ],
    "prices": [{"area": "NO3", "start": "2026-01-01 00:00", "nok_per_mwh": "1234.56"}],
    "rates": [{"date": "2026-01-02", "eur_nok": "11.25"}],
    "contracts": [contract_row("physical_fixed")],
    "stations": [
        {
            "code": "tø",
            "name": "Tønsberg",
            "latitude": "59.27",
            "longitude": "10.41",
            "oslo_area": "no",
        }
    ],
    "segments": [{"from": "Ski", "to": "Bodø", "line": "Prøve", "metres": 12345}],
    "closing prices": [{"date": "2026-01-02"} | DAYS],
    "profiles": [
        {"profile": "vår", "month": m, "share": "8.5" if m < 12 else "6.5"} for m in range(1, 13)
    ],
}


def written(rows, separator=";", ending="\r\n", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending, **options).writerows(rows)
    return text.getvalue()


def in_norwegian(cell):
    if cell[:4].isdigit() and cell[4:5] == "-":
        return f"{cell[8:10]}.{cell[5:7]}.{cell[:4]}{cell[10:]}"
    return cell.replace("1234.", "1 234.").replace(".", ",") if cell[:1].isdigit() else cell


def workbook(rows):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(rows, 2):
            sheet.write_row(
                line,
                1,
                [float(c) if c.replace(".", "").isdigit() and len(c) < 12 else c for c in row],
            )
    return file.getvalue()


def variants(rows):
    yield from (written(rows).encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252"))
    yield from (written(rows, separator, "\n") for separator in ",\t|")
    yield written(rows, ending="\r")
    yield written(rows, quoting=csv.QUOTE_ALL).rstrip()
    yield written(
        [["Uttrekk for januar"], [], [cell.upper() for cell in rows[0]], [], *rows[1:], [""] * 3]
    )
    yield written([[f" {cell} " for cell in reversed(row)] for row in rows])
    yield written([rows[0], *([in_norwegian(cell) for cell in row] for row in rows[1:])])
    yield workbook(rows)


@pytest.mark.parametrize("kind", TABLES)
def test_every_way_of_saving_a_table_gives_the_clean_files_result(installed, kind):
    world.business(tariff="")
    count = load(table(*TABLES[kind])).counts["new"]
    rows = [list(TABLES[kind][0]), *([str(cell) for cell in row.values()] for row in TABLES[kind])]
    for content in variants(rows):
        assert +load(content).counts == {"same": count}, content


def test_line_numbers_and_quoted_cells_hold_across_blocks(installed, monkeypatch):
    world.site()
    monkeypatch.setattr(sheets, "BLOCK_CHARACTERS", 70)
    rows = [
        [meter_id(1), f"2026-01-01 {h:02}:00", "1", "a\n" * 50 if h == 9 else ""] for h in range(20)
    ]
    head = ["meter_id", "start", "kwh", "merknad"]
    with pytest.raises(Refused, match=r"(?s)line 72, column kwh.*line 73: The row has more cells"):
        load(
            written(
                [
                    head,
                    *rows,
                    [meter_id(1), "2026-01-02", "x"],
                    [meter_id(1), "2026-01-03", "1", "", "5"],
                ]
            )
        )
    load(written([head, *rows]))
    assert MeterMonth.objects.get().total_wh == 20_000


def test_a_refusal_lists_fifty_lines_and_says_that_there_are_more(installed):
    with pytest.raises(Refused) as refusal:
        load(table(*(customer_row(n, use="x") for n in range(1, 70))))
    assert (str(refusal.value).count("column use"), "more faults" in str(refusal.value)) == (
        50,
        True,
    )


ODD = [
    "",
    "0",
    "-",
    "9" * 30,
    "1e99",
    "NaN",
    "²",
    "\x00",
    "\n",
    '"',
    ";",
    "<",
    "null",
    "[]",
    "{}",
    "9999",
    "0001",
    "Ã",
]
FILES = {
    **{kind: lambda rows=rows: table(*rows) for kind, rows in TABLES.items()},
    "ocr": lambda: ocr(("123", "5"), ("45-", "-2")),
    "camt": lambda: camt(("123", "5"), ("x", "-2")),
    "entsoe": lambda: documents.entsoe({1: 1, 5: 2}, on="2026-01-02"),
    "nord pool": lambda: documents.nord_pool(
        [1],
        multiAreaEntries=[
            {
                "deliveryStart": "2026-01-05T00:00:00Z",
                "deliveryEnd": "2026-01-05T01:00:00Z",
                "entryPerArea": {"NO3": 1},
            }
        ],
    ),
    "nord pool csv": lambda: documents.nord_pool_csv(("01:45", "02:00", 1), ("02:45", "02:00", 2)),
    "hvakosterstrommen": lambda: documents.hvakosterstrommen().partition("},")[0] + "}]",
    "elhub": lambda: documents.elhub(documents.elhub_series({1: 1, 2: 2})),
    "zip": lambda: documents.zipped({"a.csv": table(*TABLES["rates"])}),
    "xlsx": lambda: workbook([["date", "eur_nok"], ["2026-01-02", "11"]]),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_damaged_file_loads_or_is_refused(installed, kind):
    world.business(tariff="")
    load(table(*TABLES["rates"]))
    content = FILES[kind]()
    content = content if isinstance(content, bytes) else content.encode()
    with world.rolled_back():
        assert load(content, area="NO3").counts.total()
    places = [at for at in range(len(content)) if not content[at : at + 2].isalpha()]

    @settings(max_examples=120)
    @given(st.sampled_from(places), st.sampled_from([0, 1, 2, 4, 10, 10**6]), st.sampled_from(ODD))
    def check(at, cut, odd):
        with world.rolled_back(), suppress(Refused):
            load(content[:at] + odd.encode() + content[at + cut :], area="NO3")

    check()


@settings(max_examples=400)
@given(st.text("0123456789 .,:-+/TZeE٣²\xa0−", max_size=26) | st.text(max_size=12))
def test_a_parser_gives_a_value_or_a_cause(text):
    checks = (
        "meter_id",
        "national_id",
        "org_number",
        "bank_account",
        "postcode",
        "municipality",
        "phone",
    )
    for parse in (
        parsing.decimal,
        parsing.day,
        parsing.instant,
        *(getattr(identifiers, c) for c in checks),
    ):
        try:
            outcome = parse(text)
        except ValueError as error:
            outcome = str(error).endswith(".") or None
        assert outcome is not None


def test_exports_keep_ids_whole_and_names_as_text():
    row = [meter_id(1), "=1+1", "Åse", world.Decimal("-1.5")]
    assert (
        as_csv("abcd", [row]).decode()
        == f'\ufeffa;b;c;d\r\n"=""{meter_id(1)}""";\'=1+1;Åse;-1,5\r\n'
    )
    sheet = (
        documents.zipfile.ZipFile(io.BytesIO(as_xlsx("abcd", [row])))
        .read("xl/worksheets/sheet1.xml")
        .decode()
    )
    assert (f"<t>{meter_id(1)}</t>" in sheet, "<t>=1+1</t>" in sheet, "<f>" in sheet) == (
        True,
        True,
        False,
    )
