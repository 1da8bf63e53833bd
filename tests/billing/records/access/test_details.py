"""Every road to a customer's guarded details asks for a recent sign-in, records, and tells."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from billing.contracts.grid.models import Agreement
from billing.jobs.imports.models import Import
from billing.records.access.details import GUARDED
from billing.records.access.logins import user_for_identity
from billing.records.cases.models import Case
from billing.records.customers.models import Customer, DetailChange
from billing.records.letters.models import Letter
from portal.office.base.display import admin_url
from tests.billing.records.access.steps import (
    NEW,
    NEW_ADDRESS,
    OLD,
    edit,
    fibre_clerk,
    remove,
    sees,
    shared_customer,
    sign_in_again_and_send,
    told,
)
from tests.portal.customer.norgespris.test_pages import order_form, order_url
from tests.support import world
from tests.support.world import ACCOUNT, NATIONAL_ID, at, customer_row, site, table, text_of

pytestmark = pytest.mark.usefixtures("installed")

OLD_STREET = "Prøveveien 1"
CHANGES = [
    {"bank_account": ACCOUNT},
    {"email": NEW},
    {"address": "Ny vei 1"},
    {"org_number": world.ORG_NUMBER},
    {"national_id": NATIONAL_ID},
]


def contact_form(customer, **values):
    kept = {name: getattr(customer, name) for name in ("address", "postcode", "city", "email")}
    return kept | {"language": "en", "delivery": "post"} | values


def upload(client, *rows):
    file = SimpleUploadedFile("customers.csv", table(*rows).encode())
    world.tool(client, Import, "upload", file=file)
    return Import.objects.latest("pk")


def test_a_clerks_change_of_account_and_email_is_told_to_the_old_address():
    customer = shared_customer(email=OLD)
    clerk = world.staff_user("sales", service="fibre")
    edit(world.client_of(clerk), customer, email=NEW, bank_account=ACCOUNT)
    ((address, text),) = told(customer)
    assert (address, NEW in text, ACCOUNT[-5:] in text) == (OLD, True, True)
    change = DetailChange.objects.get()
    assert (change.author, change.details) == (clerk, ["bank_account", "email"])


@pytest.mark.parametrize("details", CHANGES, ids=lambda details: next(iter(details)))
def test_a_file_tells_of_each_change_once_and_never_of_first_values(details):
    customer = site(email=OLD).customer
    site(2, **details)
    for _time in range(2):
        site(**details)
    assert [address for address, _text in told(customer)] == [OLD]
    assert (Letter.objects.count(), DetailChange.objects.count()) == (1, 1)
    assert NATIONAL_ID[6:] not in str(Letter.objects.values().get())


def test_other_details_change_with_no_notice_and_no_new_sign_in():
    customer = site(email=OLD).customer
    client = world.client_of(world.user(customer=customer))
    form = contact_form(customer, phone="99999999")
    client.post(reverse("contact_details", args=[customer.pk]), form)
    assert (world.customer().phone[-8:], told(customer)) == ("99999999", [])


def test_a_dry_run_tells_nobody(tmp_path):
    customer = site(email=OLD).customer
    (tmp_path / "c.csv").write_text(table(customer_row(bank_account=ACCOUNT)))
    assert world.command("load", tmp_path / "c.csv", "--dry-run")[0] == 0
    assert told(customer) == []
    world.command("load", tmp_path / "c.csv")
    assert len(told(customer)) == 1


def test_a_file_of_many_changes_takes_no_more_queries_than_one_of_few():
    def queries(serials):
        world.load(table(*map(customer_row, serials)))
        with CaptureQueriesContext(connection) as made:
            world.load(table(*(customer_row(n, bank_account=ACCOUNT) for n in serials)))
        return len(made)

    assert queries(range(1, 3)) == queries(range(3, 40))
    assert Letter.objects.count() == 39


def test_an_upload_that_changes_details_takes_a_recent_sign_in_to_load(clock):
    customer, clerk = site(email=OLD).customer, world.staff("billing")
    changing = upload(clerk, customer_row(bank_account=ACCOUNT))
    harmless = upload(clerk, customer_row(2, bank_account=ACCOUNT))
    clock.move_to(at("2026-06-15 12:11"))
    clerk.post(admin_url(harmless, "confirm"))
    asked = clerk.post(admin_url(changing, "confirm"))
    assert (Customer.objects.count(), world.customer().bank_account, told(customer)) == (2, "", [])
    sign_in_again_and_send(clerk, asked)
    assert (world.customer().bank_account, len(told(customer))) == (ACCOUNT, 1)
    assert DetailChange.objects.get().author.is_staff


def test_an_upload_that_would_change_details_that_its_check_did_not_is_refused():
    customer, clerk = site(email=OLD).customer, world.staff("billing")
    checked = upload(clerk, customer_row(email=OLD))
    world.change(customer, email=NEW)
    assert "Upload it again" in world.tool(clerk, checked, "confirm")
    assert world.customer().email == NEW


@pytest.mark.parametrize("values", [NEW_ADDRESS, {"email": NEW}], ids=["address", "first e-mail"])
def test_a_postal_customer_is_told_by_post_after_a_new_sign_in_that_keeps_the_form(values):
    customer = site().customer
    client = world.client_of(world.user(customer=customer))
    url = reverse("contact_details", args=[customer.pk])
    asked = client.post(url, contact_form(customer, **values))
    assert not DetailChange.objects.exists()
    sign_in_again_and_send(client, asked)
    assert Customer.objects.filter(**values).exists()
    assert [address for address, _text in told(customer)] == [OLD_STREET]


def test_staff_sign_in_again_after_ten_minutes_and_keep_what_they_typed(clock):
    customer, clerk = shared_customer(), world.staff()
    clock.move_to(at("2026-06-15 12:11"))
    asked = edit(clerk, customer, new_national_id=NATIONAL_ID, name="Nytt Navn")
    assert (world.customer().name, NATIONAL_ID in str(dict(clerk.session))) == (
        customer.name,
        False,
    )
    sign_in_again_and_send(clerk, asked)
    assert (world.customer().name, world.customer().has_national_id(NATIONAL_ID)) == (
        "Nytt Navn",
        True,
    )


@pytest.mark.parametrize(("day", "expected"), [("07-14", [NEW, OLD]), ("07-16", [NEW])])
def test_a_replaced_address_hears_of_further_changes_for_thirty_days(clock, day, expected):
    customer = site(email=OLD).customer
    world.change(customer, email=NEW)
    clock.move_to(at(f"2026-{day}"))
    world.change(customer, bank_account=ACCOUNT)
    assert [address for address, text in told(customer) if ACCOUNT[-5:] in text] == expected


@pytest.mark.parametrize("column", GUARDED)
def test_the_database_refuses_a_change_that_goes_round_the_operation(column):
    world.change(site().customer, email=OLD)
    with pytest.raises(IntegrityError, match="change_details"), world.rolled_back():
        Customer.objects.update(**{column: "1"})


def report_move(client, contract, **more):
    form = {"contract": contract.pk, "stop_date": "30.06.2026", **NEW_ADDRESS, **more}
    return client.post(reverse("new_case", args=[contract.customer_id, "move"]), form)


def test_a_move_takes_the_customer_shows_its_sender_and_is_told_at_the_old_address(clock):
    contract, clerk = site(language="en"), world.staff("customer_service")
    customer, guest = contract.customer, world.user(NEW)
    guest.memberships.create(customer=customer, level="manager", source="shared")
    assert report_move(world.fresh(guest), contract).status_code == 403
    own = world.client_of(world.user(customer=customer))
    asked = report_move(own, contract, attachment=world.pdf_file())
    assert not Case.objects.exists()
    sign_in_again_and_send(own, asked, attachment=world.pdf_file())
    case = Case.objects.get()
    assert world.fresh(guest).post(reverse("withdraw_case", args=[case.pk])).status_code == 403
    assert f"Sent by {OLD} (Can manage" in text_of(clerk.get(admin_url(case)))
    clock.move_to(at("2026-06-15 12:11"))
    asked = clerk.post(admin_url(case, "approve"), {"_confirmed": "1"})
    assert world.customer().address == OLD_STREET
    sign_in_again_and_send(clerk, asked)
    assert world.customer().address == "Ny vei 1"
    assert [address for address, _text in told(customer, "details")] == [OLD_STREET]


def test_a_move_is_not_approved_once_its_sender_is_removed():
    contract = site()
    sender = world.user(customer=contract.customer)
    report_move(world.fresh(sender), contract)
    remove(world.user(NEW, contract.customer), sender)
    assert "cannot act as the customer" in world.tool(world.staff(), Case.objects.get(), "approve")
    assert world.customer().address == OLD_STREET


def ordered_with_own_id():
    contract = site(language="en")
    member = world.user(customer=contract.customer)
    client = world.freshen(world.identified(member, NATIONAL_ID), member)
    client.post(order_url(contract), order_form(contract) | {"email": NEW})
    return contract.customer, Agreement.objects.get()


def by_electronic_id():
    return user_for_identity(NATIONAL_ID, "Ola Eksempel", now=timezone.now())


@pytest.mark.parametrize("answer", ["yes", "no"])
def test_a_number_stays_on_the_order_until_staff_have_checked_it(answer):
    (customer, agreement), clerk = ordered_with_own_id(), world.staff("customer_service")
    assert (world.customer().national_id_hash, by_electronic_id()) == ("", None)
    assert [address for address, _text in told(customer, "details")] == [OLD_STREET]
    assert "Identity numbers to check" in text_of(clerk.get("/admin/"))
    assert "010190 •••••" in text_of(clerk.get(admin_url(agreement, "check_identity")))
    world.tool(clerk, agreement, "check_identity", is_customers=answer)
    assert world.customer().has_national_id(NATIONAL_ID) == (answer == "yes")
    assert "Identity numbers to check" not in text_of(clerk.get("/admin/"))


def test_a_number_on_an_order_follows_a_new_key(settings):
    _customer, agreement = ordered_with_own_id()
    settings.IDENTITY_KEYS = ["n" * 40, *settings.IDENTITY_KEYS]
    world.command("rotate_keys")
    settings.IDENTITY_KEYS = ["n" * 40]
    world.tool(world.staff(), agreement, "check_identity", is_customers="yes")
    assert world.customer().has_national_id(NATIONAL_ID)


def test_access_by_electronic_id_ends_at_once_with_the_number():
    customer = site(national_id=NATIONAL_ID).customer
    person = by_electronic_id()
    assert sees(person, customer)
    world.tool(world.staff(), customer, "remove_national_id")
    assert not sees(person, customer)


def test_a_number_from_a_clerk_of_one_seller_gives_access_only_after_two_weeks(clock):
    customer = shared_customer()
    edit(fibre_clerk(), customer, new_national_id=NATIONAL_ID)
    assert not sees(by_electronic_id(), customer)
    clock.move_to(at("2026-06-30"))
    assert sees(by_electronic_id(), customer)


def test_a_first_email_on_an_order_takes_a_recent_sign_in():
    contract = site()
    client = world.identified(world.user(customer=contract.customer), NATIONAL_ID)
    asked = client.post(order_url(contract), order_form(contract) | {"email": NEW})
    assert (world.customer().email, Agreement.objects.count()) == ("", 0)
    sign_in_again_and_send(client, asked)
    assert (world.customer().email, Agreement.objects.count()) == (NEW, 1)
