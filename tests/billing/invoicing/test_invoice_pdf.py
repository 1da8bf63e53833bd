import pytest

from billing.invoicing import documents, operations
from billing.output import pdf
from billing.records.metering.series import ESTIMATED
from tests.support.world import (
    ACCOUNT,
    bill,
    billed,
    business,
    day,
    pdf_pages,
    pdf_text,
    site,
    spot,
    use,
)

pytestmark = pytest.mark.usefixtures("installed")

SAMI = "Áile Čuđit Ŋuolja Šŧž Ǩiǥǯ"


def test_a_household_invoice_has_what_the_law_asks_on_two_pages():
    contract = site(name=SAMI, start_date="2025-01-01")
    use(contract, "2025-01", 3)
    use(contract, "2026-01", 2, quality=ESTIMATED)
    spot("2026-01", 1)
    pages = pdf_pages(documents.pdf_of(bill("2026-01")[0]))
    assert len(pages) == 2
    for text in ("377,51 kr", "19.02.2026", "10000000017", "9999.05.00001", "Fakturanummer 1"):
        assert text in pages[0]
    text = " ".join(pages)
    assert SAMI.replace(" ", "") in text.replace(" ", "")
    for expected in (
        "999 999 999 MVA · Foretaksregisteret",
        "Energiledd dag * 992,000 kWh 17,625 øre 25 % 174,84",
        "Herav mva. 25 % av 610,02 kr 152,51",
        "1 488,000 kWh av forbruket er estimert",
        "Samme måned i fjor brukte du 2 232 kWh",
        "Du får, netto 385,02 kr",
        "Ditt kapasitetstrinn: 2–5 kW",
        "01.01.2026 00:00 2,000",
        contract.point.meter_id,
        *("NO3", "RME", "www.enova.no", "www.elklagenemnda.no"),
    ):
        assert expected in text


def test_the_fullest_household_invoice_still_fits_two_pages():
    contract = site(
        norgespris_from="2026-03-11", manual_meter="ja", tariff="viermie-2026", name="Lang " * 39
    )
    for month in ("2026-01", "2026-02"):
        billed(contract, month)
    for month in ("2026-01", "2026-02"):
        use(contract, month, 6)
    invoice = billed(contract, "2026-03")
    assert invoice.line_count == 18
    assert len(pdf_pages(documents.pdf_of(invoice))) == 2


@pytest.mark.parametrize(
    ("account", "fate"), [("", "trekkes fra på de neste"), (ACCOUNT, "innen 19.02.2026")]
)
def test_a_negative_total_says_what_happens_to_the_credit(account, fate):
    invoice = billed(site(norgespris_from="2026-01-01", bank_account=account), "2026-01")
    text = pdf_text(documents.pdf_of(invoice))
    assert "Til gode 353,47 kr Du skal ikke betale noe." in text
    assert fate in text


def test_a_business_sees_prices_without_vat_in_its_own_language():
    invoice = billed(business(start_date="2022-01-01", language="en"), "2022-04", 250)
    text = pdf_text(documents.pdf_of(invoice))
    assert "Energy charge 180,000.000 kWh 11.00 øre 25 % 19,800.00" in text
    assert "Sum without VAT 61,000.67" in text


def test_the_invoice_keeps_its_own_copy_and_is_stored_once(monkeypatch):
    invoice = billed(site(), "2026-01")
    site(name="Nytt Navn")
    first = documents.pdf_of(invoice)
    assert "Kunde 1 Eksempel" in pdf_text(first)
    monkeypatch.delattr(documents, "render")
    assert documents.pdf_of(invoice) == first


def test_the_graph_leaves_out_an_earlier_occupants_use():
    earlier = site(start_date="2025-01-01", end_date="2025-12-21")
    use(earlier, "2025-11", 9)
    use(earlier, "2025-12", 1)
    later = site(2, meter_id=earlier.point.meter_id, start_date="2025-12-22")
    assert billed(later, "2026-01").details["history"][10:] == [None, 240_000, 1_488_000]


def test_a_credit_note_names_its_invoice_and_reason():
    note = operations.credit(billed(site(), "2026-01"), reason="Feil måler", on=day("2026-03-01"))
    assert "opphever faktura 1. Årsak: Feil måler" in pdf_text(documents.pdf_of(note))


def test_the_renderer_reads_no_file_but_its_own(tmp_path):
    (tmp_path / "note.txt").write_text("not for the customer")
    with pytest.raises(ValueError, match="own assets"):
        pdf._engine()[1].fetch((tmp_path / "note.txt").as_uri())
