"""Staff work on their own seller's customers, and get another's only by a recorded consent."""

from functools import partial

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.contracts.grid.models import GridContract
from billing.contracts.supply.models import PowerContract, Supply
from billing.jobs.imports.models import Import
from billing.money.payments.models import Payment
from billing.records.consents.models import Consent
from billing.records.customers.models import Customer, User
from billing.records.metering.models import MeterMonth
from portal.demo import made_up
from portal.office.base.display import admin_url
from tests.billing.contracts.supply.steps import contract_row
from tests.billing.money.payments.bank import ocr
from tests.support import world
from tests.support.world import site, staff, table, text_of, tool

pytestmark = pytest.mark.usefixtures("installed")


def upload(client, content):
    """Load a file in the admin. Returns its refusal, which is empty if it went in."""
    tool(client, Import, "upload", file=SimpleUploadedFile("file.csv", content.encode()))
    row = Import.objects.latest("pk")
    if row.state == "previewed":
        tool(client, row, "confirm")
    row.refresh_from_db()
    assert row.state == ("refused" if row.refusal else "loaded")
    return row.refusal


def supply_row(serial=1, **columns):
    return table(contract_row("spot", serial, **{"start_date": "2026-01-01"} | columns))


def consent(client, service="supply", **answers):
    form = {"seller": world.seller(service).pk, "given": "15.06.2026", "document": world.pdf_file()}
    form |= {"number": "1001", "name": "kunde 1 eksempel", "postcode": "7374"}
    return tool(client, Consent, "record", **form | answers)


def sees(client, row):
    return client.get(admin_url(row)).status_code == 200


def test_the_supplier_cannot_take_a_grid_customer_by_a_file_or_learn_who_exists():
    customer, client = site().customer, staff("billing", service="supply")
    known = upload(client, supply_row())
    unknown = upload(client, supply_row(2))
    assert "record a consent first" in known
    assert unknown.replace("1002", "1001").replace(world.meter_id(2), world.meter_id(1)) == known
    assert (Supply.objects.count(), sees(client, customer)) == (0, False)


def test_the_operator_needs_no_consent():
    site()
    world.load(supply_row())
    assert (Supply.objects.count(), Consent.objects.count()) == (1, 0)


def test_with_a_consent_the_supplier_gets_the_customer_who_is_told_of_both_steps():
    customer = site(language="en").customer
    member = world.staff_user("billing", service="supply")
    client = world.client_of(member)
    assert "The consent is recorded" in consent(client)
    assert Consent.objects.get().author == member
    assert client.get(admin_url(Consent.objects.get(), "document")).content.startswith(b"%PDF")
    assert (upload(client, supply_row()), upload(client, supply_row())) == ("", "")
    recorded, supplied = world.letter_texts(customer)
    assert "has recorded your consent of 15 Jun 2026" in recorded
    assert world.meter_id(1) in supplied


@pytest.mark.parametrize("wrong", [{"number": "1002"}, {"name": "Kunde"}, {"postcode": "0150"}])
def test_a_consent_takes_the_number_the_name_and_the_postcode(wrong):
    site()
    assert "No customer has this number, name" in consent(staff("sales", service="supply"), **wrong)
    assert not Consent.objects.exists()


def test_a_consent_is_recorded_only_for_ones_own_seller():
    site()
    consent(staff("sales", service="fibre"))
    assert not Consent.objects.exists()


@pytest.mark.parametrize("supplied", [False, True])
def test_a_withdrawn_consent_hides_the_customer_unless_something_came_of_it(supplied):
    customer, client = site().customer, staff("billing", service="supply")
    consent(client)
    if supplied:
        upload(client, supply_row())
    tool(client, Consent.objects.get(), "withdraw")
    assert sees(client, customer) == supplied


@pytest.mark.parametrize(
    "again", [{"start_date": "2026-04-01"}, {"end_date": "2026-12-31"}], ids=["new", "longer"]
)
def test_a_customer_who_has_left_is_not_taken_back_without_a_new_consent(again):
    site()
    world.load(supply_row(end_date="2026-02-28"))
    client = staff("billing", service="supply")
    assert upload(client, supply_row(end_date="2026-02-28")) == ""
    assert "has left the supplier" in upload(client, supply_row(**again))
    consent(client)
    assert upload(client, supply_row(**again)) == ""


def test_adding_a_site_by_hand_keeps_the_same_rules():
    site()
    site(2)
    world.load(supply_row(end_date="2026-02-28"))
    client, contract = staff("sales", service="supply"), PowerContract.objects.get()
    form = {"product": "spot", "start_date": "01.04.2026", "markup_ore": "4", "monthly_fee": "49"}
    own, others, unknown = (
        tool(client, contract, "add_site", point=world.meter_id(serial), **form)
        for serial in (1, 2, 3)
    )
    assert "has left the supplier" in own
    assert others == unknown
    assert Supply.objects.count() == 1


def test_a_customer_file_cannot_reach_another_sellers_customer_or_site():
    elsewhere, client = world.business(tariff=""), staff("billing")
    same_customer = world.customer_row(2, customer_number="1001", name="Overtatt AS")
    assert "record a consent first" in upload(client, table(same_customer))
    same_site = world.customer_row(2, meter_id=world.meter_id(1), start_date="2026-03-01")
    refusal = upload(client, table(same_site))
    assert ("Another seller's staff" in refusal, "1001" in refusal) == (True, False)
    assert "Give a tariff" in upload(client, table(world.customer_row(3, tariff="")))
    assert list(GridContract.objects.all()) == [elsewhere]
    assert upload(client, table(world.customer_row(3))) == ""


@pytest.mark.parametrize(("service", "own", "others"), [("grid", 1, 2), ("supply", 2, 1)])
def test_meter_values_are_loaded_by_those_who_mind_the_site(service, own, others):
    site()
    world.business(2, tariff="")
    world.load(supply_row())
    client = staff("billing", service=service)

    def values(serial):
        row = {"meter_id": world.meter_id(serial), "start": "2026-01-01T00:00+01:00", "kwh": 1}
        return upload(client, table(row)).replace(world.meter_id(serial), "")

    assert values(others) == values(3) != ""
    assert (values(own), MeterMonth.objects.get().point.meter_id) == ("", world.meter_id(own))


def test_a_payment_to_an_unknown_account_takes_a_role_with_every_seller():
    world.load(ocr(("123", "100.00"), account=made_up.bank_account(77)))
    payment = Payment.objects.get()
    member = world.staff_user("billing")
    for service in ("supply", "fibre"):
        assert not sees(world.client_of(member), payment)
        assert not sees(staff("billing", service=service), payment)
        member.staff_roles.create(seller=world.seller(service), role="billing")
    assert sees(world.client_of(member), payment)


def test_a_payment_in_another_currency_is_for_the_seller_whose_account_it_came_to():
    account = world.seller("supply").bank_account
    payment = Payment.objects.create(
        account=account, currency="EUR", amount=5, date="2026-02-19", state="unmatched"
    )
    seen = [sees(staff("billing", service=service), payment) for service in ("grid", "supply")]
    assert seen == [False, True]


def test_a_hidden_customers_key_cannot_be_posted():
    hidden, client = site().customer, staff("sales", service="supply")
    form = {"name": "Spot", "signed_date": "01.06.2026", "binding": "none", "notice_months": "0"}
    form |= {"exit_fee": "3000", "exit_ore": "5,6", "security": "0"}
    form |= {"customer": hidden.pk, "_confirmed": "1"}
    page = client.post(reverse("admin:supply_powercontract_add"), form)
    assert list(page.context["adminform"].form.errors) == ["customer"]
    assert hidden.name not in text_of(page)


@pytest.mark.parametrize("consented", [False, True])
def test_moving_an_end_does_not_take_back_a_customer_who_has_left(consented):
    firm, client = world.business(language="en"), staff("sales", service="supply")
    world.load(supply_row())
    ending = partial(tool, client, Supply.objects.get(), "end", ground="notice", _confirmed="1")
    ending(stop_date="31.01.2026")
    if consented:
        consent(client, name=firm.customer.name)
    ending(stop_date="31.12.2026")
    assert str(Supply.objects.get().last_date) == ("2026-12-31" if consented else "2026-01-31")
    assert any("hourly use" in text for text in world.letter_texts(firm.customer)) == consented


def test_no_further_site_is_opened_once_the_consent_is_withdrawn():
    customer, client = site().customer, staff("billing", service="supply")
    site(2, customer_number="1001", name=customer.name)
    consent(client)
    assert upload(client, supply_row()) == ""
    tool(client, Consent.objects.get(), "withdraw")
    assert "withdrawn their consent" in upload(client, supply_row(2, customer_number="1001"))


def test_a_file_does_not_take_someone_who_has_only_registered():
    form = {"name": "Ny Person", "address": "Vei 1", "postcode": "7374", "city": "Røros"}
    world.fresh(world.user()).post(reverse("newcomer", args=["connection"]), form)
    row = world.customer_row(customer_number=Customer.objects.get().number)
    assert "record a consent first" in upload(staff("billing"), table(row))


def test_the_supplier_loads_its_customers_in_other_grids_and_no_site_in_ours():
    client = staff("billing", service="supply")
    assert "Only the grid company's staff" in upload(client, table(world.customer_row()))
    assert upload(client, table(world.customer_row(tariff="", use="business"))) == ""
    assert [sees(c, Import.objects.latest("pk")) for c in (client, staff("billing"))] == [
        True,
        False,
    ]


def test_a_refused_upload_is_closed_to_its_uploader_with_the_role():
    member = world.staff_user("billing")
    assert upload(world.client_of(member), "a;b\n1;2\n")
    member.staff_roles.update(seller=world.seller("fibre"), role="read_only")
    assert not sees(world.client_of(User.objects.get(pk=member.pk)), Import.objects.get())


def test_a_power_contract_with_no_site_yet_has_come_of_the_consent_too():
    customer, client = site().customer, staff("sales", service="supply")
    consent(client)
    PowerContract.objects.create(customer=customer, name="Avtale", signed_date="2026-06-15")
    tool(client, Consent.objects.get(), "withdraw")
    assert sees(client, customer)
