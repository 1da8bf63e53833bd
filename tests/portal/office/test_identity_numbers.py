"""An identity number reaches no address or stored message, and each look at one is recorded."""

from importlib import import_module

import pytest
from django.apps import apps
from django.contrib import admin
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.jobs.imports.models import Import
from billing.jobs.imports.problems import FileRefused
from portal.demo import made_up
from portal.office.base.display import admin_url
from tariffs.core.models import AuditEntry
from tariffs.parsing import without_identity_numbers
from tests.billing.contracts.norgespris import steps as norgespris
from tests.portal.office.test_other_sellers import upload
from tests.support import world
from tests.support.world import NATIONAL_ID, site, staff

pytestmark = pytest.mark.usefixtures("installed")

PERSONAL_PART = NATIONAL_ID[6:]
CUSTOMERS = "admin:customers_customer_changelist"


@pytest.mark.parametrize(
    ("text", "masked"),
    [
        ("01019010046", "010190 •••••"),
        ("Kari 010190 10046.", "Kari 010190 •••••."),
        ("1019010046", "10190 •••••"),
        ("41019010047", "410190 •••••"),
        ("707057500012345671", "707057500012345671"),
        ("86011117947", "86011117947"),
        ("2026-01-01 00:00", "2026-01-01 00:00"),
    ],
)
def test_what_is_masked(text, masked):
    assert without_identity_numbers(text) == masked


COLUMNS = """
    name address postcode city meter_id municipality use tariff start_date email org_number
    annual_kwh fuse_amperes language price_area site_address
"""


@pytest.mark.parametrize("column", COLUMNS.split())
def test_one_in_the_wrong_column_is_refused_and_not_quoted(column):
    with pytest.raises(FileRefused, match=f"column {column}") as refusal:
        world.load(world.table(world.customer_row(**{column: NATIONAL_ID})))
    assert PERSONAL_PART not in str(refusal.value)


def test_the_customers_own_is_not_taken_for_an_account_number():
    with pytest.raises(FileRefused, match="column bank_account"):
        site(national_id=NATIONAL_ID, bank_account=NATIONAL_ID)


def test_an_uploads_refusal_keeps_none():
    content = world.table(world.customer_row(org_number=NATIONAL_ID)).encode()
    world.tool(staff("billing"), Import, "upload", file=SimpleUploadedFile("file.csv", content))
    assert "“010190 •••••”" in Import.objects.get().refusal


def test_the_upgrade_masks_those_in_stored_refusals():
    old = Import.objects.create(started_at=world.at("2026-01-01"), refusal=f"2: “{NATIONAL_ID}”")
    migration = import_module("billing.jobs.imports.migrations.0003_masked_refusals")
    migration.mask_refusals(apps, None)
    old.refresh_from_db()
    assert old.refusal == "2: “010190 •••••”"


@pytest.mark.parametrize("method", ["post", "get"])
def test_a_search_finds_the_customer_and_puts_the_number_in_no_address(method):
    customer, member = site(national_id=NATIONAL_ID).customer, world.staff_user("read_only")
    site(2)
    page = getattr(world.client_of(member), method)(reverse(CUSTOMERS), {"q": "010190 10046"})
    assert list(page.context["cl"].result_list) == [customer]
    assert PERSONAL_PART not in page.content.decode()
    row = AuditEntry.objects.get(after__opened="identity_search")
    assert (row.actor, row.row_id) == (member.email, customer.pk)


def test_every_list_posts_its_search_and_shows_no_identity_number():
    client = staff()
    for model, page in admin.site._registry.items():
        if page.search_fields:
            url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
            found = client.post(url, {"q": NATIONAL_ID}).content.decode()
            assert 'id="changelist-search" method="post"' in found, url
            assert PERSONAL_PART not in found, url


def test_an_ordinary_search_moves_into_the_address_with_its_filters():
    url = reverse("admin:grid_gridcontract_changelist")
    moved = staff().post(url, {"q": "Kari", "use__exact": "household", "csrfmiddlewaretoken": "x"})
    assert moved.url == f"{url}?q=Kari&use__exact=household"


def test_a_drop_down_does_not_search_by_identity_number():
    site(national_id=NATIONAL_ID)
    query = {"app_label": "grid", "model_name": "gridcontract", "field_name": "customer"}
    found = staff().get("/admin/autocomplete/", query | {"term": NATIONAL_ID})
    assert found.json()["results"] == []


def test_opening_a_customer_who_has_one_leaves_an_audit_row():
    known, unknown = site(national_id=NATIONAL_ID).customer, site(2).customer
    client = staff("read_only")
    for customer in (known, unknown):
        client.get(admin_url(customer))
    assert AuditEntry.objects.get(after__opened="identity_number").row_id == known.pk


def test_one_is_not_taken_as_a_new_customers_number():
    refusal = upload(
        world.staff("billing"), world.table(world.customer_row(customer_number=world.NATIONAL_ID))
    )
    assert "identity number in the wrong column" in refusal
    assert world.NATIONAL_ID not in refusal


@pytest.mark.parametrize(("count", "refused"), [(9, False), (10, True)])
def test_a_whole_column_of_them_is_not_taken_for_accounts(count, refused):
    rows = [world.customer_row(n, bank_account=made_up.national_id(n)) for n in range(1, count + 1)]
    assert bool(upload(world.staff("billing"), world.table(*rows))) == refused


def test_checking_the_number_on_an_order_leaves_an_audit_row():
    contract, client = world.site(), world.staff("customer_service")
    client.get(admin_url(norgespris.order(contract), "check_identity"))
    assert "Who has looked" in world.text_of(client.get(admin_url(contract.customer, "history")))


def test_a_history_does_not_show_the_numbers_hash():
    customer = world.site(national_id=world.NATIONAL_ID).customer
    page = world.text_of(world.staff().get(admin_url(customer, "history")))
    assert ("national_id_hash" in page, customer.national_id_hash in page) == (True, False)
