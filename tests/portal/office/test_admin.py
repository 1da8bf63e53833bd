import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.contracts.grid.models import GridContract
from billing.invoicing.models import Invoice
from billing.jobs.imports import uploads
from billing.jobs.imports.models import Import
from billing.jobs.runs import operations as runs
from billing.jobs.runs.models import Run
from billing.money.payments.models import Payment
from billing.records.customers.models import Customer, Seller
from portal.office.base.display import admin_url
from tariffs.core.models import AuditEntry
from tariffs.levies.models import PublicRate
from tests.support import world
from tests.support.world import (
    at,
    billed,
    customer_row,
    day,
    site,
    spot,
    staff,
    table,
    text_of,
    use,
)

pytestmark = pytest.mark.usefixtures("installed")


def upload(client, content):
    file = SimpleUploadedFile("kunder.csv", content.encode())
    return client.post(reverse("admin:imports_import_upload"), {"file": file}, follow=True)


def test_an_upload_is_previewed_and_then_loaded(django_capture_on_commit_callbacks):
    client = staff("billing")
    assert "customer rows 1 0 0" in text_of(upload(client, table(customer_row())))
    assert not Customer.objects.exists()
    stored = Import.objects.get().path
    with django_capture_on_commit_callbacks(execute=True):
        client.post(admin_url(Import.objects.get(), "confirm"))
    assert (Customer.objects.count(), Import.objects.get().state) == (1, "loaded")
    assert not default_storage.exists(stored)
    assert AuditEntry.objects.get(table_name="grid_gridcontract").actor == "staff0@example.com"


def test_a_large_upload_is_left_to_a_worker_and_an_unconfirmed_one_expires(monkeypatch):
    monkeypatch.setattr(uploads, "AT_ONCE_BYTES", 10)
    assert "A worker is reading" in text_of(upload(staff("billing"), table(customer_row())))
    assert uploads.advance_next(at("2026-06-15 13:00"))
    assert Import.objects.get().state == "previewed"
    uploads.expire(at("2026-06-17"))
    assert (Import.objects.get().state, Import.objects.get().path) == ("expired", "")


def test_a_bad_upload_and_the_wrong_role_are_told_why():
    assert "line 2, column use" in text_of(upload(staff("billing"), table(customer_row(use="x"))))
    supplier = staff("billing", service="supply")
    assert "Only the grid company's staff" in text_of(upload(supplier, table(customer_row())))
    lessor = staff("billing", service="fibre")
    assert "do not have the role" in text_of(upload(lessor, table(customer_row())))


def test_a_run_goes_from_dry_to_issued():
    use(site(), "2026-01", 2)
    site(2)
    spot("2026-01", 1)
    client = staff("billing")
    form = {"seller": world.seller().pk, "month": "1.2026", "invoice_date": "5.2.2026"}
    page = client.post(reverse("admin:runs_run_start"), form, follow=True)
    assert "0 of 2 contracts" in text_of(page)
    runs.work_next()
    page = text_of(client.get(admin_url(Run.objects.get())))
    assert "377.51 kr Total" in page
    assert "Meter values are missing" in page
    assert not Invoice.objects.exists()
    client.post(admin_url(Run.objects.get(), "issue"))
    runs.work_next()
    assert Invoice.objects.get().date == day("2026-02-05")
    assert "1 Held contracts" in text_of(client.get("/admin/"))


def test_staff_cannot_start_another_sellers_run():
    form = {"seller": world.seller().pk, "month": "2026-01", "invoice_date": "5.2.2026"}
    staff("billing", service="supply").post(reverse("admin:runs_run_start"), form)
    assert not Run.objects.exists()


def test_staff_enter_a_payment_and_credit_an_invoice():
    invoice, client = billed(site(), "2026-01"), staff("billing")
    form = {
        "seller": invoice.seller_id,
        "invoice": invoice.kid,
        "amount": "1 00",
        "on": "19.02.2026",
    }
    assert "is not a number" in text_of(client.post(reverse("admin:payments_payment_enter"), form))
    world.tool(client, Payment, "enter", **form | {"amount": "1 000,50"})
    world.tool(client, invoice, "credit", reason="Feil", reissue="on")
    assert [world.remaining(i) for i in Invoice.objects.all()] == ["0.00"] * 3


def test_a_period_is_typed_and_shown_by_its_last_day():
    contract = site()
    world.tool(staff("customer_service"), contract, "move_out", stop_date="31.03.2026")
    assert GridContract.objects.get().stop_date == day("2026-04-01")
    assert 'value="2026-03-31"' in staff("billing").get(admin_url(contract)).content.decode()
    assert "Last day: 31 Mar 2026" in text_of(staff("read_only").get(admin_url(contract)))


def test_next_years_rate_is_entered_and_an_overlap_is_explained():
    client, add = staff("billing"), reverse("admin:levies_publicrate_add")
    form = {"kind": "electricity_tax", "value": "7,5", "start_date": "01.12.2026", "stop_date": ""}
    assert "overlaps another" in text_of(client.post(add, form))
    assert "before the first" in text_of(client.post(add, form | {"stop_date": "30.06.2026"}))
    client.post(add, form | {"start_date": "01.01.2027"})
    assert str(PublicRate.objects.get(start_date="2027-01-01").value) == "7.5000"


def test_a_billed_rate_is_frozen_but_can_be_superseded():
    billed(site(), "2026-01")
    client = staff("billing")
    rate = PublicRate.objects.get(kind="electricity_tax", start_date="2026-01-01")
    client.post(admin_url(rate), {"value": "1", "stop_date": "31.12.2026"})
    copy_url = client.post(admin_url(rate, "supersede")).url
    assert 'name="value" value="7.1300"' in client.get(copy_url).content.decode()


def test_the_admin_warns_sixty_days_before_the_rates_end(clock):
    clock.move_to(at("2026-11-01 12:00"))
    assert "No rate is entered" not in text_of(staff("billing").get("/admin/"))
    clock.move_to(at("2026-11-02 12:00"))
    assert "No rate is entered from 1 Jan 2027" in text_of(staff("billing").get("/admin/"))


def test_an_identity_number_is_masked_but_can_be_searched_for():
    customer, client = site(national_id="30108299939").customer, staff("customer_service")
    page = client.get(admin_url(customer)).content.decode()
    assert "301082 •••••" in page
    assert "99939" not in page
    found = client.get(reverse("admin:customers_customer_changelist"), {"q": "30108299939"})
    assert list(found.context["cl"].result_list) == [customer]


def test_an_operator_with_one_seller_sees_nothing_of_the_others():
    Seller.objects.exclude(service="fibre").delete()
    page = text_of(staff().get("/admin/"))
    assert [word for word in ("Norgespris", "Grid", "Meter values Metering") if word in page] == []
