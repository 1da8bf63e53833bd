from functools import partial

import pytest
from django.urls import reverse

from billing.money.payments.models import Payment
from portal.office.base.display import admin_url
from tariffs.errors import Refused
from tests.billing.money.payments.bank import camt, ocr
from tests.support import world
from tests.support.world import (
    balance,
    billed,
    faults,
    load,
    load_path,
    remaining,
    site,
    text_of,
    tool,
)

pytestmark = pytest.mark.usefixtures("installed")
EACH_FORMAT = pytest.mark.parametrize("file", [ocr, camt, partial(camt, version="08")])


@pytest.fixture
def invoice(installed):
    """377.51, due on 19 February."""
    return billed(site(), "2026-01")


def states():
    return list(Payment.objects.order_by("pk").values_list("state", flat=True))


def test_the_samples_load(samples):
    loaded = {path.name: load_path(path) for path in sorted((samples / "bank").iterdir())}
    assert {name: outcome.counts["new"] for name, outcome in loaded.items()} == {
        "camt054-made-up-norwegian.xml": 4,
        "camt054-v02.xml": 0,
        "camt054-v08.xml": 0,
        "ocr-giro.txt": 20,
    }
    assert "money going out" in loaded["camt054-v08.xml"].notes[0]
    assert sum(p.amount for p in Payment.objects.filter(file__format="ocr")) == 51_449
    assert faults() == []


@EACH_FORMAT
def test_parts_overpayments_and_unknown_kids_are_kept_and_a_file_pays_once(invoice, file):
    content = file((invoice.kid, "200"), (invoice.kid, "200"), ("1234-", "50"))
    assert load(content).counts["new"] == 3
    assert load(content.replace("\n", "\r\n"), name="again.txt").counts["same"] == 3
    assert (states(), remaining(invoice), balance()) == (
        ["placed", "placed", "unmatched"],
        "0.00",
        "-22.49",
    )
    assert faults() == []


@EACH_FORMAT
def test_a_reversal_finds_its_original(invoice, file):
    load(file((invoice.kid, "377.51")))
    load(file((invoice.kid, "-377.51"), (invoice.kid, "-5"), on="2026-02-20", number=2))
    assert (states(), remaining(invoice)) == (["reversed", "placed", "unmatched"], "377.51")
    assert faults() == []


@EACH_FORMAT
def test_a_file_whose_sums_do_not_agree_or_that_is_cut_is_refused_whole(invoice, file):
    with pytest.raises(Refused, match="sums do not agree"):
        load(file((invoice.kid, "100"), (invoice.kid, "200"), total=301))
    with pytest.raises(Refused, match="cut short"):
        load(file((invoice.kid, "100"))[:-81])
    assert states() == []


def test_the_same_payment_in_the_other_format_goes_to_staff(invoice):
    load(ocr((invoice.kid, "100")))
    load(camt((invoice.kid, "100"), on="2026-02-20"))
    load(ocr((invoice.kid, "100"), number=2))
    assert (states(), remaining(invoice)) == (["placed", "doubtful", "doubtful"], "277.51")
    clerk, (_first, second, third) = world.staff("billing"), Payment.objects.order_by("pk")
    tool(clerk, second, "dismiss_file")
    tool(clerk, third, "accept")
    assert (states(), remaining(invoice)) == (["placed", "dismissed", "placed"], "177.51")


def test_a_kid_counts_only_on_its_own_sellers_account(invoice):
    load(ocr((invoice.kid, "100"), account=world.seller("fibre").bank_account))
    assert (states(), remaining(invoice)) == (["unmatched"], "377.51")
    file = world.SimpleUploadedFile("a.txt", ocr((invoice.kid, "1")).encode())
    page = world.staff("billing", service="fibre").post(
        reverse("admin:imports_import_upload"), {"file": file}, follow=True
    )
    assert "do not have the role" in text_of(page)


def test_staff_place_a_payment_from_suggestions_with_no_interest_for_the_wait(invoice):
    load(camt(("Faktura 1", "377.51")))
    clerk, payment = world.staff("billing"), Payment.objects.get()
    assert "Its number is given" in text_of(clerk.get(admin_url(payment)))
    whose = {"seller": invoice.seller_id, "invoice": invoice.kid}
    tool(clerk, payment, "place", **whose)
    assert (balance(), invoice.late_charges.count(), faults()) == ("0.00", 0, [])
    tool(clerk, payment, "unplace")
    assert (states(), balance(), faults()) == (["unmatched"], "377.51", [])


def test_money_for_a_written_off_debt_is_recovered_and_no_credit(invoice):
    from billing.money.dunning.models import Overdue

    tool(world.staff("billing"), Overdue.objects.get(), "write_off", reason="Bankrupt")
    assert balance() == "0.00"
    load(ocr((invoice.kid, "400"), on="2026-06-15"))
    assert (balance(), faults()) == ("-22.49", [])
