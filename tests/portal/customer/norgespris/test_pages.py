import json
import zipfile
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError
from django.urls import reverse

from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.norgespris import operations
from billing.contracts.norgespris.letters import CONFIRMATIONS
from billing.records.cases.models import Case
from billing.records.customers.encryption import decrypt
from billing.records.customers.models import Customer, Membership
from billing.records.letters.models import Letter, Terms
from billing.records.letters.operations import send_letters
from portal.office.base.display import admin_url
from tariffs.periods import Month
from tests.billing.contracts.norgespris.steps import order, standing
from tests.support import races, world
from tests.support.world import (
    ACCOUNT,
    NATIONAL_ID,
    amounts,
    at,
    client_of,
    day,
    identified,
    site,
    spot,
    text_of,
    use,
)

pytestmark = pytest.mark.usefixtures("installed")

PDF = b"%PDF-1.7 scan"


def order_form(*contracts):
    terms = Terms.on("norgespris", day("2026-06-15"))
    keys = [standing(contract).orderables[0].key for contract in contracts]
    return {
        "keys": keys,
        "phone": "900 00 000",
        "step": "order",
        "terms": terms.pk,
    } | dict.fromkeys(CONFIRMATIONS, "on")


def order_url(contract):
    return reverse("norgespris_order", args=[contract.customer_id])


def test_several_sites_are_ordered_at_once_with_one_receipt_and_a_record_of_consent(mailoutbox):
    home = site(email="kari@example.com", national_id=NATIONAL_ID)
    cabin = site(meter_id=world.meter_id(2), use="holiday_home")
    member = world.user(customer=home.customer)
    client, form = identified(member, NATIONAL_ID), order_form(home, cabin)
    assert "You must confirm" in text_of(client.post(order_url(home), form | {"accepts_terms": ""}))
    first, again = (client.post(order_url(home), form) for _click in range(2))
    assert (first.url, Agreement.objects.count()) == (again.url, 2)
    made = Agreement.objects.first().order
    assert (made.user, made.identified_by, made.terms.pk) == (member, "Test-ID high", form["terms"])
    send_letters(at("2026-06-16"))
    (mail,) = mailoutbox
    for text in (mail.body, world.pdf_text(mail.attachments[0][1]), text_of(client.get(first.url))):
        assert [
            part
            for part in ("15.06.2026", "29.06.2026", "31.12.2026", "50 øre")
            if part not in text
        ] == []


@pytest.mark.parametrize("locked", [True, False])
def test_two_tabs_at_once_make_one_order(committed, monkeypatch, locked):
    keys = [standing(site()).orderables[0].key]
    races.meet_after(monkeypatch, operations, "made_already")
    if not locked:
        monkeypatch.setattr(operations, "lock_points", lambda points: None)
    results = races.at_once(*[lambda: order(GridContract.objects.get(), keys=keys)] * 2)
    assert Agreement.objects.count() == 1
    # The control: without the lock, the second tab runs into the database's own guard.
    assert any(isinstance(result, IntegrityError) for result in results) != locked


def test_a_password_is_not_enough_unless_a_setting_says_so(settings):
    contract = site()
    client = client_of(world.user(customer=contract.customer))
    form = order_form(contract) | {"national_id": NATIONAL_ID}
    assert "needs electronic ID" in text_of(client.post(order_url(contract), form))
    settings.NORGESPRIS_BY_PASSWORD = True
    client.post(order_url(contract), form)
    assert Agreement.objects.get().order.identified_by == "password"
    assert decrypt(Agreement.objects.get().order.national_id_encrypted) == NATIONAL_ID


def test_only_the_registered_customer_orders(clock):
    contract = site(national_id="30108299939")
    member, form = world.user(customer=contract.customer), order_form(contract)
    assert "Only the registered" in text_of(
        identified(member, NATIONAL_ID).post(order_url(contract), form)
    )
    stale = identified(member, "30108299939")
    clock.move_to(at("2026-06-15 12:20"))
    stale.get("/")
    clock.move_to(at("2026-06-15 12:31"))
    assert "needs electronic ID" in text_of(stale.post(order_url(contract), form))
    Membership.objects.update(source="shared")
    assert identified(member, "30108299939").post(order_url(contract), form).status_code == 403
    assert not Agreement.objects.exists()


def test_terms_that_change_under_the_customer_must_be_read_again():
    contract = site()
    form = order_form(contract)
    Terms.objects.create(kind="norgespris", start_date=day("2026-06-01"), text_nb="Nye vilkår")
    page = identified(world.user(customer=contract.customer), NATIONAL_ID).post(
        order_url(contract), form
    )
    assert "terms have changed" in text_of(page)
    assert "Nye vilkår" in text_of(page)


def test_the_comparison_and_the_cost_of_cancelling_come_from_the_customers_own_hours():
    contract = site(start_date="2026-01-01", norgespris_from="2026-06-05")
    for month in ("2025-12", "2026-01"):
        use(contract, month, 2)
        spot(month, 1)
    use(contract, "2026-06", 2, skip=range(14 * 24 + 3, 720))
    spot("2026-06", 1)
    client = client_of(world.user(customer=contract.customer))
    page = text_of(client.get(reverse("norgespris_compare", args=[contract.pk])))
    # January: 1116.00 − 385.02. The ten whole days of June: 360.00 − 124.20.
    assert "It would have been 730.98 kr better" in page
    assert "So far: 235.80 kr better" in page
    assert "no forecast" in page
    url = reverse("norgespris_cancel", args=[contract.pk, Agreement.objects.get().pk])
    assert "Cancelling costs you 235.80 kr" in text_of(client.get(url))
    assert client.post(url).url == client.post(url).url


def test_my_use_shows_the_month_so_far_and_only_the_contracts_own_days():
    contract = site(start_date="2026-06-05", tariff="viermie-2026")
    use(contract, "2026-06", [77] * 96 + [2] * 624, skip=range(14 * 24, 720))
    spot("2026-06", 1)
    client, url = (
        client_of(world.user(customer=contract.customer)),
        reverse("site_use", args=[contract.pk]),
    )
    page = text_of(client.get(url))
    assert "June 2026: 480 kWh" in page
    assert "3.00 kW below the next step, which costs 515.00 kr" in page
    # The cap was used up before they came, which would tell of the days that are not theirs.
    assert "of the 5,000 kWh" not in page
    hours = text_of(client.get(url, {"by": "hour", "date": "2026-06-01"}))
    assert "5 Jun 2026: 48 kWh" in hours
    assert "05 125.00 20.50 06 125.00 28.50" in hours
    assert [
        by for by in ("month", "year") if "480 kWh" not in text_of(client.get(url, {"by": by}))
    ] == []


def test_staff_register_a_paper_form_with_its_scan():
    contract, client = site(), world.staff("customer_service")
    form = {
        "point": contract.point.meter_id[-8:],
        "name": "Kari",
        "number": NATIONAL_ID,
        "phone": "90000000",
        "postmark_date": "10.6.2026",
        "received_date": "12.6.2026",
        "signed": "on",
    }
    url = reverse("admin:grid_agreement_paper_order")
    assert "must be a PDF" in text_of(
        client.post(url, form | {"scan": SimpleUploadedFile("x.pdf", b"<html>")})
    )
    world.confirm(client, client.post(url, form | {"scan": SimpleUploadedFile("x", PDF)}))
    assert client.get(admin_url(Agreement.objects.get(), "order_scan")).content == PDF
    forms = client.post(
        reverse("admin:grid_agreement_print_forms"), {"point": contract.point.meter_id}
    )
    pages = world.pdf_pages(forms.content)
    assert (len(pages), contract.point.meter_id in pages[0], "Avbestill" in pages[2]) == (
        3,
        True,
        True,
    )
    assert NATIONAL_ID not in " ".join(pages)


def test_a_farm_grid_reports_its_homes_and_can_then_order():
    contract = site(use="farm_grid")
    client, url = (
        client_of(world.user(customer=contract.customer)),
        reverse("report_homes", args=[contract.pk]),
    )
    form = {
        "dwellings": 2,
        "holiday_homes": 0,
        "other_use_percent": "0",
        "fuse_amperes": 160,
        "start_date": "1.6.2026",
    }
    assert "one address for each" in text_of(client.post(url, form | {"addresses": "Garden 1"}))
    client.post(url, form | {"addresses": "Garden 1\nGarden 2"})
    assert standing(contract).orderables


def test_a_bank_account_needs_a_fresh_sign_in_and_is_notified():
    customer = site(email="kari@example.com").customer
    client, url = (
        client_of(world.user(customer=customer)),
        reverse("bank_account", args=[customer.pk]),
    )
    asked = client.post(url, {"bank_account": ACCOUNT})
    assert Customer.objects.get().bank_account == ""
    client.post(asked.url, {"password": world.PASSWORD})
    client.post(url, {"bank_account": f"{ACCOUNT[:4]} {ACCOUNT[4:6]} {ACCOUNT[6:]}"})
    assert (Customer.objects.get().bank_account, Letter.objects.get().email) == (
        ACCOUNT,
        "kari@example.com",
    )


def test_a_new_email_address_is_notified_to_the_old_one():
    customer = site(email="kari@example.com").customer
    form = {
        "address": "Ny vei 1",
        "postcode": "150",
        "city": "Oslo",
        "email": "ny@example.com",
        "language": "en",
        "delivery": "email",
    }
    world.fresh(world.user(customer=customer)).post(
        reverse("contact_details", args=[customer.pk]), form
    )
    assert (Customer.objects.get().postcode, Letter.objects.get().email) == (
        "0150",
        "kari@example.com",
    )


def test_shared_access_can_be_given_and_taken_and_reaches_no_money(mailoutbox):
    customer = site().customer
    owner = world.fresh(world.user(customer=customer))
    owner.post(
        reverse("share_access", args=[customer.pk]),
        {"email": "ola@example.com", "level": "manager"},
    )
    guest = client_of(world.user("ola@example.com"))
    guest.post(
        guest.post(reverse("enter_code"), {"code": mailoutbox[0].body.split("code=")[1][:14]}).url
    )
    assert customer.name in text_of(guest.get("/"))
    for name in ("bank_account", "contact_details", "share_access", "own_data"):
        assert guest.get(reverse(name, args=[customer.pk])).status_code == 403
    owner.post(reverse("remove_access", args=[Membership.objects.get(source="shared").pk]))
    assert customer.name not in text_of(guest.get("/"))


def test_a_customer_downloads_their_own_data():
    contract = site(national_id=NATIONAL_ID, start_date="2026-01-31")
    world.billed(contract, "2026-01")
    client = identified(world.user(customer=contract.customer), NATIONAL_ID)
    bundle = zipfile.ZipFile(
        BytesIO(client.get(reverse("own_data", args=[contract.customer_id])).content)
    )
    data = json.loads(bundle.read("data.json"))
    assert (data["customer"]["national_id"], len(data["invoicing.invoice"])) == (NATIONAL_ID, 1)
    assert world.load(bundle.read(bundle.namelist()[1])).counts == {"same": 24}


def test_a_move_is_reported_discussed_and_carried_out():
    contract = site()
    client, staff = (
        world.fresh(world.user(customer=contract.customer)),
        world.staff("customer_service"),
    )
    form = {
        "contract": contract.pk,
        "stop_date": "30.6.2026",
        "address": "Ny vei 1",
        "postcode": "0150",
        "city": "Oslo",
    }
    url = reverse("new_case", args=[contract.customer_id, "move"])
    assert client.post(url, form | {"contract": site(2).pk}).status_code == 200
    page_url = client.post(url, form).url
    assert client.post(url, form).url == page_url
    case = Case.objects.get()
    staff.post(admin_url(case, "reply"), {"text": "Hvem overtar?", "awaits_answer": "on"})
    staff.post(admin_url(case, "reply"), {"text": "Hemmelig", "internal": "on"})
    page = text_of(client.get(page_url))
    assert [
        part in page for part in ("30 Jun 2026", "Hvem overtar?", "Waiting for", "Hemmelig")
    ] == [True, True, True, False]
    client.post(page_url, {"text": "Vet ikke"})
    assert Case.objects.get().status == "with_staff"
    world.tool(staff, case, "approve")
    contract.refresh_from_db()
    assert (contract.last_date, contract.customer.city, Case.objects.get().status) == (
        day("2026-06-30"),
        "Oslo",
        "done",
    )


def test_permanent_residence_is_approved_from_its_date():
    contract = site(use="holiday_home")
    world.billed(contract, "2026-01")
    form = {
        "contract": contract.pk,
        "start_date": "22.1.2026",
        "attachment": SimpleUploadedFile("v", PDF),
    }
    client_of(world.user(customer=contract.customer)).post(
        reverse("new_case", args=[contract.customer_id, "permanent_home"]), form
    )
    world.tool(
        world.staff("customer_service"), Case.objects.get(), "approve", start_date="22.1.2026"
    )
    assert amounts(world.billed(contract, "2026-02"), corrections=True) == {
        "stromstotte": "-124.20"
    }


def test_manual_readings_are_spread_by_the_profile_and_marked_as_estimates():
    contract = site(manual_meter="ja", use="holiday_home")
    client, url = (
        client_of(world.user(customer=contract.customer)),
        reverse("reading", args=[contract.pk]),
    )
    client.post(url, {"on": "1.1.2026", "register_kwh": "10 000"})
    assert "does not fit" in text_of(client.post(url, {"on": "1.2.2026", "register_kwh": "9999"}))
    client.post(url, {"on": "1.2.2026", "register_kwh": "11 240"})
    assert world.bill("2026-01") == []
    rows = (
        f"NO3;{start.isoformat()};{2 if 6 <= start.hour < 22 else 1}\n"
        for start in Month(2026, 1).clock.starts
    )
    world.load("profile;start;weight\n" + "".join(rows))
    (invoice,) = world.bill("2026-01")
    # 2 kWh by day and 1 by night: 992 × 0.141 and 248 × 0.081.
    assert (amounts(invoice)["energy"], amounts(invoice)["manual_meter"]) == ("159.96", "125.00")
    assert invoice.details["estimated_wh"] == 1_240_000
