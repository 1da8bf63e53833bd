"""Pages show what an act does before it is done. A home's January is 377.51, February 378.37."""

from decimal import Decimal
from pathlib import Path

import pytest
from django.contrib import admin
from django.db import connection
from django.urls import reverse

from billing.contracts.grid import operations as grid
from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.supply.models import Supply
from billing.invoicing.models import Invoice
from billing.jobs.imports import uploads
from billing.jobs.imports.models import Import
from billing.jobs.previews import descriptions, effects
from billing.money.payments.models import Payment
from billing.records.cases.models import Case
from billing.records.letters.models import Letter
from portal.office.base.display import admin_url
from portal.web import downloads
from tariffs.core import operations as versions
from tariffs.core.models import AuditEntry
from tariffs.formats import kroner
from tariffs.levies.models import PublicRate
from tests.billing.contracts.norgespris.steps import standing
from tests.billing.contracts.supply.steps import contract_row
from tests.portal.office.test_admin import upload
from tests.support import world
from tests.support.world import at, billed, day, site, staff, text_of

pytestmark = pytest.mark.usefixtures("installed")

TODAY = day("2026-06-15")


def two_months():
    contract = site()
    return contract, billed(contract, "2026-01"), billed(contract, "2026-02")


def firm(tariff=""):
    """10 kWh an hour at spot 1.00, with 4 øre and 49 a month, billed for January."""
    contract = world.business(tariff=tariff, annual_kwh=87_600)
    world.load(world.table(contract_row("spot", start_date="2026-01-01")))
    world.use(contract, "2026-01", 10)
    world.spot("2026-01", 1)
    world.bill("2026-01")
    return contract


def raise_tax():
    """By 1 øre, which is 1,488 × 0.01 × 1.25 = 18.60 for a home's January."""
    copy = versions.supersede(PublicRate.standing().get(kind="electricity_tax", value="7.13"))
    PublicRate.objects.filter(pk=copy.pk).update(value="8.13")


def test_every_tool_that_writes_says_whether_it_moves_money():
    silent = [
        (type(page).__name__, name)
        for page in admin.site._registry.values()
        for name, spec in page._tools().items()
        if spec.moves_money is None and not (spec.direct or spec.reads)
    ]
    assert silent == []


def test_a_move_out_shows_its_months_and_waits_for_a_yes():
    (contract, *_invoices), client = two_months(), staff("customer_service")
    page = client.post(admin_url(contract, "move_out"), {"stop_date": "15.01.2026"})
    assert (
        "January 2026 0.00 kr −194.83 kr −194.83 kr February 2026 0.00 kr −378.37 kr −378.37 kr "
        "Total 0.00 kr −573.20 kr −573.20 kr"
    ) in text_of(page)
    assert "Last day 15 Jan 2026" in text_of(page)
    assert GridContract.objects.get().stop_date is None
    world.confirm(client, page)
    assert [str(invoice.total) for invoice in world.bill("2026-03")] == ["-573.20"]


def test_only_the_acts_own_part_of_what_is_outstanding_counts():
    contract, *_invoices = two_months()
    grid.move_out(contract, stop_date=day("2026-02-01"))
    page = staff("billing").post(admin_url(contract, "move_out"), {"stop_date": "15.01.2026"})
    assert "Total 0.00 kr −194.83 kr" in text_of(page)


def test_a_credit_note_shows_what_is_posted_and_what_comes_anew():
    invoice, client = billed(site(), "2026-01"), staff("billing")
    page = client.post(admin_url(invoice, "credit"), {"reason": "Feil"})
    assert "January 2026 −377.51 kr 377.51 kr 0.00 kr" in text_of(page)
    assert "is credited" not in text_of(page) + text_of(client.get("/admin/"))
    assert "is credited" in text_of(world.confirm(client, page))
    assert [i.number for i in Invoice.objects.order_by("pk")] == [1, 2]


def test_a_payment_shows_the_month_that_it_settles_and_what_is_left_over():
    invoice = billed(site(), "2026-01")
    form = {"seller": invoice.seller_id, "invoice": "1", "amount": "400", "on": "19.02.2026"}
    page = text_of(staff("billing").post(reverse("admin:payments_payment_enter"), form))
    assert "January 2026 −377.51 kr 0.00 kr −377.51 kr Other amounts −22.49 kr" in page
    assert not Payment.objects.exists()


def test_editing_a_contracts_dates_shows_the_effect():
    (contract, *_invoices), client = two_months(), staff("billing")
    form = world.filled_in(client.get(admin_url(contract))) | {"stop_date": "31.01.2026"}
    page = client.post(admin_url(contract), form)
    assert "February 2026 0.00 kr −378.37 kr" in text_of(page)
    assert GridContract.objects.get().stop_date is None
    world.confirm(client, page)
    assert GridContract.objects.get().last_date == day("2026-01-31")


def test_an_edit_that_moves_nothing_is_saved_at_once():
    (contract, *_invoices), client = two_months(), staff("billing")
    form = world.filled_in(client.get(admin_url(contract))) | {"industry_code": "35.11"}
    assert client.post(admin_url(contract), form).status_code == 302


def test_approving_a_request_shows_the_effect():
    contract, *_invoices = two_months()
    move = {"contract": contract.pk, "stop_date": "31.01.2026", "address": "Nyveien 1"}
    world.fresh(world.user(customer=contract.customer)).post(
        reverse("new_case", args=[contract.customer_id, "move"]),
        move | {"postcode": "0150", "city": "Oslo"},
    )
    letters = Letter.objects.count()
    page = text_of(staff("customer_service").post(admin_url(Case.objects.get(), "approve")))
    assert "Total 0.00 kr −378.37 kr" in page
    assert "more than two months back, after 31 Jan 2026" in page
    assert (Letter.objects.count(), Case.objects.get().is_open) == (letters, True)


def test_a_superseded_price_shows_the_effect_of_what_is_typed():
    billed(site(), "2026-01")
    client, rate = staff("billing"), PublicRate.objects.get(value="7.13")
    url = client.post(admin_url(rate, "supersede")).url
    page = client.post(url, world.filled_in(client.get(url)) | {"value": "8,13"})
    assert "January 2026 0.00 kr 18.60 kr" in text_of(page)
    assert "Is this right?" not in text_of(page)


def test_deleting_a_price_shows_the_contracts_that_it_leaves_held():
    billed(site(), "2026-01")
    copy = versions.supersede(PublicRate.objects.get(value="7.13"))
    page = text_of(staff("billing").post(admin_url(copy, "delete"), {"post": "yes"}))
    assert "contracts that are left held (1)" in page
    assert "Total" not in page
    assert PublicRate.objects.filter(pk=copy.pk).exists()


def test_a_wide_act_never_shows_a_part_as_the_whole():
    for serial in range(1, 8):
        world.use(site(serial), "2026-01", 2)
    world.spot("2026-01", 1)
    world.bill("2026-01")
    whole = descriptions.describe(effects.of(raise_tax, on=TODAY))
    assert whole.tables[0].total[2:] == [kroner(Decimal("130.20"))] * 2
    part = descriptions.describe(effects.of(raise_tax, on=TODAY, most=2))
    assert "concern 7 customers. Coming invoices were worked out for 2 of" in part.notes[0]
    assert part.tables[0].headings[2:] == ["On coming invoices, of those measured"]
    assert part.tables[0].total[2:] == [kroner(Decimal("37.20"))]


def test_a_narrow_act_measures_its_own_customer_alone():
    contracts = [site(serial) for serial in range(1, 5)]
    for contract in contracts:
        world.use(contract, "2026-01", 2)
    world.spot("2026-01", 1)
    world.bill("2026-01")
    raise_tax()
    effect = effects.of(lambda: grid.move_out(contracts[0], stop_date=day("2026-01-16")), on=TODAY)
    assert (effect.concerned, effect.is_whole) == (1, True)


def test_nothing_survives_a_trial(settings, django_capture_on_commit_callbacks):
    contract, client = site(national_id=world.NATIONAL_ID), staff("customer_service")
    form = {"point": contract.point.meter_id, "number": world.NATIONAL_ID, "name": "Kari"}
    form |= {"phone": "99999999", "received_date": "15.06.2026", "signed": "on"}
    url, audited = reverse("admin:grid_agreement_paper_order"), AuditEntry.objects.count()
    with django_capture_on_commit_callbacks() as wakes:
        page = client.post(url, form | {"scan": world.pdf_file("skann.pdf")})
    assert (wakes, list(Path(settings.MEDIA_ROOT).rglob("*.pdf"))) == ([], [])
    assert (Letter.objects.count(), AuditEntry.objects.count()) == (0, audited)

    again = client.post(url, world.filled_in(page) | {"_change": "1"})
    assert "skann.pdf is kept" in text_of(again)
    world.confirm(client, client.post(url, world.filled_in(again)))
    scan = downloads.serve(Agreement.objects.get().order.scan, "scan")
    assert scan.content == world.pdf_file().read()
    assert kept_rows() == 0


def kept_rows():
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM portal_cache WHERE cache_key LIKE '%kept-files%'")
        return cursor.fetchone()[0]


def test_a_file_that_is_no_longer_kept_is_asked_for_again():
    contract, client = site(national_id=world.NATIONAL_ID), staff("customer_service")
    form = {"point": contract.point.meter_id, "number": world.NATIONAL_ID, "name": "Kari"}
    form |= {"phone": "99999999", "received_date": "15.06.2026", "signed": "on"}
    url = reverse("admin:grid_agreement_paper_order")
    page = client.post(url, form | {"scan": world.pdf_file()})
    uploads.purge_kept_files(at("2026-06-15 12:30"))
    assert kept_rows() == 1
    uploads.purge_kept_files(at("2026-06-15 13:30"))
    assert "Choose it again" in text_of(world.confirm(client, page))
    assert not Agreement.objects.exists()


def test_staff_see_only_their_own_sellers_amounts():
    contract = firm("fore-nt3a")
    values = world.table({"meter_id": world.meter_id(1), "start": "2026-01-20 12:00", "kwh": 9})
    page = text_of(upload(staff("billing"), values))
    assert f"{world.seller().name}: {contract.customer.name}" in page
    assert f"{world.seller('supply').name}:" not in page
    assert "another seller" in page
    # One kWh less at 1.04, with VAT.
    assert "January 2026 0.00 kr −1.30 kr" in text_of(staff().get(admin_url(Import.objects.get())))


def test_an_upload_shows_its_effect_until_it_is_loaded():
    two_months()
    client = staff("billing")
    page = text_of(upload(client, world.table(world.customer_row(end_date="2026-01-31"))))
    assert "February 2026 0.00 kr −378.37 kr" in page
    assert GridContract.objects.get().stop_date is None
    world.tool(client, Import.objects.get(), "confirm")
    assert (Import.objects.get().state, Import.objects.get().effect) == ("loaded", None)


def test_a_tools_own_rows_stand_beside_the_effect():
    """What is left of January is 4,709.64 of the 9,733.25 that was billed."""
    firm()
    form = {"ground": "notice", "stop_date": "15.01.2026"}
    page = world.tool(staff("sales", service="supply"), Supply.objects.get(), "end", **form)
    assert "Amount without VAT" in page
    assert "January 2026 0.00 kr −5,023.61 kr" in page
    assert Supply.objects.get().stop_date is None


def test_the_customer_sees_what_cancelling_norgespris_changes_on_a_billed_month(clock):
    """From 28 January, 192 kWh: Norgespris gave 144.00 with VAT, and strømstøtte gives 49.68."""
    contract = site(norgespris_from="2026-01-28")
    billed(contract, "2026-01")
    clock.move_to(at("2026-02-06 12:00"))
    client = world.client_of(world.user(customer=contract.customer))
    url = reverse("norgespris_cancel", args=[contract.pk, Agreement.objects.get().pk])
    assert "What it changes on your invoices January 2026 94.32 kr" in text_of(client.get(url))
    assert not Agreement.objects.get().cancelled


def test_the_customer_sees_the_cost_of_notice_with_vat(clock):
    """Bound through 14 April: (3,000 + 0.056 × 87,600 × 45/365) × 1.25 = 4,506.00."""
    contract = firm()
    supply = Supply.objects.get()
    supply.contract.binding, supply.contract.bound_until = "from_start", day("2026-04-15")
    supply.contract.save()
    clock.move_to(at("2026-02-10 12:00"))
    client = world.client_of(world.user(customer=contract.customer, level="signatory"))
    form = {"sites": supply.pk, "stop_date": "28.02.2026"}
    page = text_of(client.post(reverse("power_notice", args=[supply.contract_id]), form))
    assert "Total 4,506.00 kr" in page
    assert Supply.objects.get().stop_date is None


def test_a_one_off_charge_shows_with_vat():
    firm()
    url = admin_url(Supply.objects.get(), "one_off")
    form = {"text": "Befaring", "amount": "1 000", "taxed": "on"}
    page = text_of(staff("billing", service="supply").post(url, form))
    assert "Other amounts 0.00 kr 1,250.00 kr 1,250.00 kr" in page


def test_a_write_off_shows_under_its_invoices_month():
    invoice = billed(site(), "2026-01")
    url = reverse("admin:dunning_overdue_write_off", args=[invoice.pk])
    page = text_of(staff("billing").post(url, {"reason": "Konkurs"}))
    assert "January 2026 −377.51 kr 0.00 kr" in page
    assert world.remaining(invoice) == "377.51"


def test_an_estimate_shows_the_held_month_that_it_frees():
    contract = site()
    world.use(contract, "2026-01", 2, skip=[400])
    world.spot("2026-01", 1)
    assert world.bill("2026-01") == []
    form = {"month": "2026-01", "direction": "consumption"}
    page = text_of(staff("billing").post(admin_url(contract.point, "estimate"), form))
    assert "January 2026 0.00 kr 377.51 kr" in page
    assert "left held" not in page


def test_a_reissue_shows_only_the_difference():
    invoice = billed(site(), "2026-01")
    raise_tax()
    form = {"reason": "Feil", "reissue": "on"}
    page = text_of(staff("billing").post(admin_url(invoice, "credit"), form))
    assert "January 2026 18.60 kr −18.60 kr 0.00 kr" in page


def test_a_refusal_is_shown_on_the_form_and_not_after_the_yes():
    page = staff("billing").post(admin_url(site(), "move_out"), {"stop_date": "15.01.2025"})
    assert not world.asks(page)
    assert page.context["form"].errors
    assert world.filled_in(page)["stop_date"] == ["15.01.2025"]


def test_the_customer_sees_a_billed_month_that_an_order_of_norgespris_reaches(clock):
    """31 January, 48 kWh: Norgespris gives 36.00 with VAT, where strømstøtte gave 12.42."""
    contract = site(national_id=world.NATIONAL_ID)
    billed(contract, "2026-01", on="2026-01-31")
    clock.move_to(at("2026-01-31 20:00"))
    client = world.identified(world.user(customer=contract.customer), world.NATIONAL_ID)
    form = {"keys": standing(contract).orderables[0].key, "phone": "99999999"}
    page = text_of(client.post(reverse("norgespris_order", args=[contract.customer_id]), form))
    assert "January 2026 −23.58 kr" in page
    assert not Agreement.objects.exists()


def test_the_customer_sees_what_a_late_homes_report_changes(clock):
    """Strømstøtte for January was 385.02 with VAT, and half of the area is used by others."""
    contract = site(use="housing_company", dwellings=2)
    billed(contract, "2026-01")
    clock.move_to(at("2026-02-10 12:00"))
    client = world.client_of(world.user(customer=contract.customer))
    form = {"dwellings": 2, "holiday_homes": 0, "other_use_percent": 50, "fuse_amperes": 63}
    form |= {"addresses": "A\nB", "start_date": "01.01.2026"}
    page = text_of(client.post(reverse("report_homes", args=[contract.pk]), form))
    assert "January 2026 192.51 kr" in page
